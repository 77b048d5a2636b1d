# yaml-language-server: $schema=../../docs/profile.schema.json
# What "scenario suite --profile" needs to know of a device. Copy it, and delete
# what yours lacks: the cases that need it are skipped. As it stands it describes
# device.yaml, beside it.
version: 1
name: example device
point_code: 1                # the player's
link: {transport: tcp, connect: "127.0.0.1:2915"}
trunk:
  point_code: 2              # the device's
  cics: 1-100
  setup: delayed-forward     # of the player's calls
  codecs: [PCMA, PCMU]       # two that the device has, G.711 first
supports:
  - delayed-forward
  - fast-forward
  - fast-backward
  - delayed-backward
  - originates-delayed-forward
  - codec-negotiation
  - codec-modification
  - mid-call-negotiation
  - signals
  - media
  - query
numbers:
  answer: 1001               # answers and sends audio
  echo: 1000                 # answers and sends back what it hears
  ring: 1019                 # rings for ever
  hangup: 1016               # answers, and hangs up within the time-out
  busy: 1017
  unallocated: 9999
  loop: 2001                 # routed back to the player, on the same trunk
  calling: 5550100           # the player's own
unsupported_codec: G728
timers: {t1: 15s, reassembly: 15s}   # each timer listed is tested, which takes that long
