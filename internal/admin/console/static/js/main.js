// Starts the console's parts.

import { startCauses } from "./causes.js";
import { startDetail } from "./detail.js";
import { startHeader } from "./header.js";
import { startKeys } from "./keys.js";
import { startList } from "./list.js";
import { startNetwork } from "./network.js";
import { connect } from "./node.js";
import { startPlacing } from "./place.js";
import { startTheme } from "./theme.js";
import { startTokenPrompt } from "./token.js";
import { startTraffic } from "./traffic.js";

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
