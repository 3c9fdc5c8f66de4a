name: Report from real hardware
description: Tell us how it went, also if everything works. Pode escrever em português.
labels: [hardware]
body:
  - type: markdown
    attributes:
      value: >-
        The integrations were tested against simulators and the manuals' example frames.
        One diagnostics file from a real device confirms or corrects the guesses that
        the docs list.
  - type: input
    id: model
    attributes:
      label: Model and firmware
      description: As the label or the front panel gives them.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: >-
        In Settings > Devices & services, open the device, choose Download diagnostics,
        and drop the file here.
    validations:
      required: true
  - type: textarea
    id: panel
    attributes:
      label: What the front panel showed at that moment
      description: Voltage, current, power and energy. A photo will do.
  - type: textarea
    id: results
    attributes:
      label: What you tried, and what worked
