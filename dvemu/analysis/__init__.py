"""Reading a trace: the verdict, loops, black holes, count-to-infinity, and causes."""
