name: Feature request
description: Something is missing. Pode escrever em português.
labels: [enhancement]
body:
  - type: textarea
    id: need
    attributes:
      label: What do you want to do, and with which device?
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: For a model or firmware that is not supported yet, drop its diagnostics file here.
