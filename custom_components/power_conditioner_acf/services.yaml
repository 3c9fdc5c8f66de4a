reset_bank:
  target:
    entity:
      integration: power_conditioner_acf
      domain: switch
      device_class: outlet
  fields:
    seconds:
      required: true
      default: 10
      selector:
        number:
          min: 0
          max: 255
          unit_of_measurement: s
          mode: box
