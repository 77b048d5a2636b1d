// The messages of api/bicc/v1 in their JSON form, as far as the console reads them.

/**
 * @typedef {object} Status
 * @property {string} name
 * @property {number} point_code
 * @property {string} version
 * @property {string} started_at
 * @property {boolean} draining
 * @property {boolean} read_only
 * @property {number} overload
 * @property {number} calls_active
 * @property {number} cics_busy
 * @property {number} ports_in_use
 * @property {number} calls_started
 * @property {number} calls_answered
 * @property {number} calls_failed
 * @property {Link[]} links
 * @property {Trunk[]} trunks
 * @property {string[]} warnings
 */

/**
 * @typedef {Record<"name" | "transport" | "state" | "reason" | "last_fault" | "listen_address" | "local_address"
 *   | "remote_address", string>
 * & Record<"streams" | "backlog" | "messages_sent" | "messages_received" | "messages_dropped" | "messages_malformed"
 *   | "messages_unrouted" | "errors_received" | "connections" | "connections_refused" | "restarts", number>
 * & {since: string | null, failed_paths: string[]}} Link
 */

/**
 * @typedef {Record<"name" | "protocol" | "reason", string>
 * & Record<"calls" | "congestion" | "cics" | "cics_idle" | "cics_busy" | "cics_resetting" | "cics_unequipped"
 *   | "cics_blocked_locally" | "cics_blocked_remotely" | "messages_sent" | "messages_received" | "messages_malformed"
 *   | "dual_seizures", number>
 * & {reachable: boolean, usable: boolean}} Trunk
 */

/**
 * @typedef {Record<"state" | "called" | "routed" | "calling" | "cause_text" | "released_by" | "reason" | "codec" | "mode"
 *   | "digits" | "started_at", string>
 * & Record<"alerted_at" | "answered_at" | "released_at", string | null>
 * & {id: number, cause: number, answered: boolean, restricted: boolean, transcoded: boolean, offered_codecs: string[],
 *   available_codecs: string[], media: Media | null, from: Side, to: Side}} Call
 */

/**
 * @typedef {Record<"name" | "protocol" | "state" | "sip_call_id" | "setup" | "bearer" | "framing" | "codec"
 *   | "local_address" | "remote_address", string>
 * & {cic: number, bnc_id: number, media: Media | null}} Side
 */

/**
 * @typedef {Record<"packets_sent" | "packets_received" | "packets_lost" | "packets_reordered" | "peer_packets_lost"
 *   | "packets_from_strangers" | "packets_discarded", number>
 * & Record<"jitter" | "peer_jitter" | "round_trip", string | null>
 * & Record<"pattern" | "problem" | "detail" | "recording", string>} Media
 */

/**
 * @typedef {Record<"time" | "trunk" | "protocol" | "summary" | "data" | "local_address" | "remote_address", string>
 * & {sent: boolean, malformed: boolean, cic: number, fields: Field[],
 *   label: Record<"opc" | "dpc" | "ni" | "sls", number> | null}} Message
 */

/** @typedef {{name: string, kind: string, value: string, note: string, fields: Field[]}} Field */

/** @typedef {{call: Call, messages: Message[], node: string}} CallDetail */

/**
 * @typedef {object} Results
 * @property {Status} GetStatus
 * @property {{calls: Call[], next_page_token: string, stale: boolean}} ListCalls
 * @property {CallDetail} GetCall
 * @property {{routable: boolean, reason: string, changes: Record<"path" | "before" | "after", string>[]}} TestRoute
 * @property {{cics: Cic[]}} ListCics
 * @property {{cics: string, map: string, states: Cic[], next_page_token: string}} MapCics
 * @property {{states: PeerCicState[], unanswered: string}} QueryCics
 * @property {{changed: boolean, reason: string}} ChangeCodec
 * @property {{name: string, data: string}} ExportCall
 * @property {{calls: DecodedCall[], remarks: string[]}} Decode
 * @property {{changes: StoredChange[]}} ListStoredChanges
 * @property {Record<string, any>} ParseSettings
 * @property {Page} ListLinks
 * @property {Page} ListTrunks
 * @property {Page} ListLines
 * @property {Page} ListRoutes
 * @property {{call: Call}} PlaceCall
 * @property {{call: Call}} AnswerCall
 * @property {{call: Call}} ReleaseCall
 */

/**
 * @typedef {Results & Record<`${"Add" | "Update" | "Delete" | "Get"}${"Link" | "Trunk" | "Line" | "Route"}`
 *   | `${"Block" | "Unblock" | "Reset"}Cics` | "EnableLink" | "DisableLink" | "SendSignal" | "InvokeService" | "RecordCall"
 *   | "StopLoad" | "SetLoadRate", Record<string, any>>} Responses
 */

/** @typedef {{WatchTrace: {message: Message}, RunLoad: LoadReport}} Streams */

/** @typedef {Record<string, any> & {next_page_token: string}} Page */

/** @typedef {Record<"blocked_locally" | "blocked_remotely" | "failed_locally" | "failed_remotely", boolean>} Blocking */

/** @typedef {Blocking & Record<"busy" | "resetting" | "unequipped", boolean> & {reason: string, call_id: number}} Cic */

/** @typedef {Blocking & {cics: string, state: string}} PeerCicState */

/** @typedef {{kind: string, name: string, deleted: boolean, set_aside: string}} StoredChange */

/**
 * @typedef {{legs: string[], called: string, calling: string, answered: boolean, cause: number,
 *   messages: {from: string, to: string, message: Message}[]}} DecodedCall
 */

/**
 * @typedef {Record<"attempted" | "answered" | "failed" | "faulty", number>
 * & {codecs: Record<string, number>, causes: Record<string, number>, problems: {count: number, reason: string}[],
 *   setup: Record<"p50_ms" | "p99_ms", number> | null}} LoadFigures
 */

/** @typedef {{id: number, elapsed: string | null, active: number, interval: LoadFigures | null, total: LoadFigures | null, stopped: string}} LoadReport */

export {};
