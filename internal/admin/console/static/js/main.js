// Starts the console's parts.

import { startCauses } from "./calls/causes.js";
import { startDetail } from "./calls/detail.js";
import { startHeader } from "./frame/header.js";
import { startKeys } from "./calls/keys.js";
import { startList } from "./calls/list.js";
import { startNetwork } from "./parts/network.js";
import { connect } from "./core/node.js";
import { startPlacing } from "./calls/place.js";
import { startTheme } from "./frame/theme.js";
import { startTokenPrompt } from "./frame/token.js";
import { startTraffic } from "./calls/traffic.js";

startTheme();
startHeader();
startTokenPrompt();
startNetwork();
startTraffic();
startCauses();
startList();
startDetail();
startPlacing();
startKeys();
connect();
