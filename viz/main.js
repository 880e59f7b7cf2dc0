// Reads the run that the page carries, and sets every part of the page to follow one View.

import { followAddress } from "./address.js";
import { Camera } from "./camera.js";
import { showCaption } from "./caption.js";
import { showControls } from "./controls.js";
import { byId } from "./dom.js";
import { showInspector } from "./inspector.js";
import { startLab } from "./lab.js";
import { showNetwork } from "./network.js";
import { Player } from "./player.js";
import { loadRun } from "./run.js";
import { showTimeline } from "./timeline.js";
import { View } from "./view.js";

async function start() {
  const data = JSON.parse(byId("data").textContent);
  const run = await loadRun(data);
  byId("unready").remove();
  byId("app").hidden = false;

  const view = new View();
  const player = new Player(view);
  const camera = new Camera(byId("network"), () => view.changed());
  showControls(view, player, camera);
  showCaption(view);
  showNetwork(view, camera);
  showTimeline(view, player);
  showInspector(view, player);
  if (data.lab) startLab(view, player, data.lab);
  view.open(run);
  followAddress(view, player);
}

start();
