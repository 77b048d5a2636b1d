# The profile of node.yaml. The program adds the link's port, the timers, and the set-up that the node originates.
version: 1
name: the built-in node
point_code: 1
link: {transport: tcp, connect: "127.0.0.1:1"}
trunk: {point_code: 2, cics: 1-1000, codecs: [PCMA, PCMU]}
supports: [delayed-forward, fast-forward, fast-backward, delayed-backward, codec-negotiation, codec-modification,
  mid-call-negotiation, signals, nb, media, overlap, query, hop-counter, simple-segmentation,
  compatibility, propagation-delay, echo-control, fallback, unrestricted, single-rate, forward-transfer, user-part-test]
numbers: {answer: 1001, echo: 1000, ring: 1019, hangup: 1016, busy: 1017, unallocated: 9999, loop: 2001, calling: 5550100}
unsupported_codec: G728
unequipped_cic: 2000
quiet: 200ms
