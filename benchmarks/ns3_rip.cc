// ns-3's Rip on a list of links, for benchmarks/scale.py.
//
// Reads `u v` lines (routers 0 to n-1), gives each router a stub network, runs with poison
// reverse and infinity 64 for 300 s, and cuts the first link at 100 s. It fails unless router 0
// ends with a route to every other router's stub.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/network-module.h"
#include "ns3/point-to-point-module.h"

#include <fstream>
#include <vector>

using namespace ns3;

static uint32_t Stub(int router) { return 0x0A000000u + (router << 8); }  // 10.x.y.0/24
static uint32_t Subnet(int link) { return 0xAC100000u + (link << 2); }    // 172.16.x.y/30

static uint32_t Attach(Ptr<NetDevice> device, uint32_t address, const char* mask) {
  auto ip = device->GetNode()->GetObject<Ipv4>();
  uint32_t interface = ip->AddInterface(device);
  ip->AddAddress(interface, Ipv4InterfaceAddress(Ipv4Address(address), Ipv4Mask(mask)));
  ip->SetUp(interface);
  return interface;
}

int main(int argc, char** argv) {
  std::vector<std::pair<int, int>> links;
  int size = 0;
  std::ifstream file(argc > 1 ? argv[1] : "");
  for (int u, v; file >> u >> v;) {
    links.emplace_back(u, v);
    size = std::max({size, u + 1, v + 1});
  }
  if (links.empty()) return 2;

  Config::SetDefault("ns3::Rip::SplitHorizon", EnumValue(Rip::POISON_REVERSE));
  Config::SetDefault("ns3::Rip::LinkDownValue", UintegerValue(64));
  NodeContainer routers;
  routers.Create(size);
  RipHelper rip;
  for (int i = 0; i < size; i++) rip.ExcludeInterface(routers.Get(i), 1);  // the stub
  InternetStackHelper stack;
  stack.SetIpv6StackInstall(false);
  stack.SetRoutingHelper(rip);
  stack.Install(routers);

  SimpleNetDeviceHelper stubs;
  for (int i = 0; i < size; i++) Attach(stubs.Install(routers.Get(i)).Get(0), Stub(i) + 1, "/24");

  PointToPointHelper wires;
  wires.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
  wires.SetChannelAttribute("Delay", StringValue("1ms"));
  for (size_t number = 0; number < links.size(); number++) {
    auto devices = wires.Install(routers.Get(links[number].first), routers.Get(links[number].second));
    for (int end : {0, 1}) {
      uint32_t interface = Attach(devices.Get(end), Subnet(number) + 1 + end, "/30");
      auto ip = devices.Get(end)->GetNode()->GetObject<Ipv4>();
      if (number == 0) Simulator::Schedule(Seconds(100), &Ipv4::SetDown, ip, interface);
    }
  }

  Simulator::Stop(Seconds(300));
  Simulator::Run();

  int missing = 0;
  auto routing = routers.Get(0)->GetObject<Ipv4>()->GetRoutingProtocol();
  for (int i = 1; i < size; i++) {
    Ipv4Header header;
    header.SetDestination(Ipv4Address(Stub(i) + 1));
    Socket::SocketErrno error;
    missing += !routing->RouteOutput(Create<Packet>(), header, nullptr, error);
  }
  Simulator::Destroy();
  return missing ? 1 : 0;
}
