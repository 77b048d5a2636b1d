# Format 1, with every key. Later releases must open it unchanged.
version: 1
name: fixture
point_code: 0-0-1
media_address: 127.0.0.1
link: {transport: tcp, connect: "127.0.0.1:2905"}
trunk: {protocol: bicc, point_code: 2, cics: 1-31, setup: delayed-forward, codecs: [PCMA, PCMU]}
supports: [fast-forward, originates-delayed-forward, signals, media]
numbers: {answer: 1001, echo: 1002, ring: 1003, hangup: 1004, busy: 1005, unallocated: 9999, loop: 2001, calling: 0044}
timers: {t7: 25s}
unsupported_codec: G728
unequipped_cic: 2000
skip: [timer-*]
ignore: [FAC]
timeout: 10s
quiet: 100ms
link_timeout: 20s
no_reset: false
