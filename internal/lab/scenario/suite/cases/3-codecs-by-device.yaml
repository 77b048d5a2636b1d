# Codec changes that the device begins. Its command may wait for the outcome, so the player answers meanwhile.
version: 1
protocol: bicc
basis: second-hand
define:
  negotiated:
    - {do: call, called: $answer, with: {codecs: [$codec, $second_codec], selected: $codec}}
  asked_to_modify:
    - {expect: APM, bat: {action: modify-codec, codec: $second_codec}}
  asked_to_negotiate:
    - {expect: APM, bat: {action: mid-call-codec-negotiation, codecs: {includes: $second_codec, only: [$codec, $second_codec]}}}
  # Either side may change the payload.
  payload_follows:
    - one_of:
        - - {expect: APM, bat.ipbcp: {type: Request, encoding: $second_codec}, merged: true}
          - {send: APM, bat.ipbcp: Accepted}
        - - silence: $quiet
          - {send: APM, bat.ipbcp: Request}
          - {expect: APM, bat.ipbcp: Accepted}
  modified:
    - parallel:
        - {operate: modify-codec, with: {codec: $second_codec}}
        - - do: asked_to_modify
          - {send: APM, bat.action: successful-codec-modification}
          - do: payload_follows
  modification_refused:
    - parallel:
        - {operate: modify-codec, with: {codec: $second_codec}}
        - [do: asked_to_modify, {send: APM, bat.action: codec-modification-failure}]
  player_modifies:
    - {send: APM, bat: {action: $action, codec: $second_codec, codecs: [$second_codec, $codec]}}
    - {expect: APM, bat.action: successful-codec-modification, leave: [APM]}
    - do: payload_follows
cases:
  - name: codec-device-modifies
    purpose: The device asks for another available codec, and the bearer follows once the player agrees.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [codec-modification]
    steps: [do: negotiated, do: modified, silence: $quiet, do: release]

  - name: codec-device-modifies-media
    purpose: After its own modification, the device sends media in the new codec.
    clause: Q.1902.4 §10.4; Q.1970 §8.2
    needs: [codec-modification, media]
    steps: [do: negotiated, do: modified, media: receive, do: release]

  - name: codec-device-modifies-own-call
    purpose: The device modifies the codec of a call that it has placed, from the list that the player left it.
    clause: Q.1902.4 §10.4
    needs: [codec-modification]
    steps:
      - operate: call
      - {do: answer, with: {select: $codec}}
      - {send: APM, bat: {action: modify-codec, codecs: [$codec, $second_codec]}}
      - {expect: APM, bat.action: successful-codec-modification}
      - do: modified
      - do: release

  - name: codec-device-modification-refused
    purpose: When the player refuses the device's modification, the call and its bearer stay as they are.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [codec-modification]
    steps: [do: negotiated, do: modification_refused, silence: $quiet, do: release]

  - name: codec-device-modification-refused-media
    purpose: After a refused modification, media still comes in the old codec.
    clause: Q.1902.4 §10.4
    needs: [codec-modification, media]
    steps: [do: negotiated, do: modification_refused, silence: $quiet, media: receive, do: release]

  - name: codec-device-modification-crossed
    purpose: When two modifications cross, the caller's prevails, and the device gives up its own.
    clause: Q.1902.4 §10.4
    basis: recall
    needs: [codec-modification]
    steps:
      - do: negotiated
      - parallel:
          - {operate: modify-codec, with: {codec: $second_codec}}
          - [do: asked_to_modify, {do: player_modifies, with: {action: modify-codec}}]
      - do: release

  - name: codec-device-modification-released
    purpose: REL in place of an answer to the device's modification ends the call, and frees the CIC.
    clause: Q.1902.4 §10.4, §11
    basis: recall
    needs: [codec-modification]
    steps:
      - do: negotiated
      - parallel:
          - {operate: modify-codec, with: {codec: $second_codec}}
          - [do: asked_to_modify, do: release]
      - do: usable

  - name: codec-device-negotiates
    purpose: The device offers a new list in mid-call, and confirms the player's selection from it.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [mid-call-negotiation]
    steps:
      - do: negotiated
      - parallel:
          - {operate: negotiate-codec, with: {codecs: [$second_codec, $codec]}}
          - [do: asked_to_negotiate, {do: player_modifies, with: {action: modify-to-selected-codec-information}}]
      - silence: $quiet
      - do: release

  - name: codec-device-negotiation-refused
    purpose: When the player refuses the device's new list, the call and its bearer stay as they are.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [mid-call-negotiation]
    steps:
      - do: negotiated
      - parallel:
          - {operate: negotiate-codec, with: {codecs: [$second_codec, $codec]}}
          - [do: asked_to_negotiate, {send: APM, bat.action: mid-call-codec-negotiation-failure}]
      - silence: $quiet
      - do: release

  - name: codec-device-negotiation-wrong-selection
    purpose: The device refuses the selection of a codec that its new list did not offer, and keeps the call.
    clause: Q.1902.4 §10.4
    basis: recall
    needs: [mid-call-negotiation]
    steps:
      - do: negotiated
      - parallel:
          - {operate: negotiate-codec, with: {codecs: [$second_codec, $codec]}}
          - - do: asked_to_negotiate
            - {send: APM, bat: {action: modify-to-selected-codec-information, codec: $unsupported_codec}}
            - {expect: APM, bat.action: codec-modification-failure}
      - silence: $quiet
      - do: release

  - name: codec-device-negotiation-crossed
    purpose: A modification that crosses the device's negotiation prevails.
    clause: Q.1902.4 §10.4
    basis: recall
    needs: [codec-modification, mid-call-negotiation]
    steps:
      - do: negotiated
      - parallel:
          - {operate: negotiate-codec, with: {codecs: [$second_codec, $codec]}}
          - [do: asked_to_negotiate, {do: player_modifies, with: {action: modify-codec}}]
      - do: release
