name: Bug report
description: Something does not work. Pode escrever em português.
labels: [bug]
body:
  - type: dropdown
    id: device
    attributes:
      label: Device
      options:
        - Kron Konect meter
        - SDA power conditioner
        - ACF power conditioner
        - The demo, a simulator or a blueprint
    validations:
      required: true
  - type: textarea
    id: problem
    attributes:
      label: What happened, and what did you expect?
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions of Home Assistant and of the integration
    validations:
      required: true
  - type: input
    id: connection
    attributes:
      label: Connection
      description: The USB adapter or gateway, and anything else on the same bus.
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: >-
        In Settings > Devices & services, open the device, choose Download diagnostics,
        and drop the file here. It holds the last frames that the device sent. If the
        device could not be set up, say so instead.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: Choose Enable debug logging on the integration's page, then repeat the problem.
      render: text
