// Starts the console's parts.

import { startCauses } from "./calls/causes.js";
import { startDetail } from "./calls/detail.js";
import { startHeader } from "./frame/header.js";
import { startKeys } from "./frame/keys.js";
import { startNav } from "./frame/nav.js";
import { startCircuits } from "./circuits/view.js";
import { startConfigure } from "./configure/view.js";
import { startDecode } from "./decode/view.js";
import { startLoad } from "./load/view.js";
import { startList } from "./calls/list.js";
import { startNetwork } from "./calls/network.js";
import { connect } from "./core/node.js";
import { startPlacing } from "./calls/place.js";
import { startTheme } from "./frame/theme.js";
import { startTokenPrompt } from "./frame/token.js";
import { startTraffic } from "./calls/traffic.js";

startTheme();
startNav();
startHeader();
startTokenPrompt();
startNetwork();
startTraffic();
startCauses();
startList();
startDetail();
startPlacing();
startCircuits();
startConfigure();
startLoad();
startDecode();
startKeys();
connect();
