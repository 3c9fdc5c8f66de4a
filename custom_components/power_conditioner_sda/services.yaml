reset_block:
  target:
    entity:
      integration: power_conditioner_sda
      domain: switch
      device_class: outlet
  fields:
    seconds:
      required: true
      default: 10
      selector:
        number:
          min: 0
          max: 180
          unit_of_measurement: s
          mode: box

set_sleep:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: power_conditioner_sda
    minutes:
      required: true
      example: 30
      selector:
        number:
          min: 0
          max: 90
          unit_of_measurement: min
          mode: box
    enabled:
      default: true
      selector:
        boolean:

set_timer:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: power_conditioner_sda
    timer:
      required: true
      selector:
        select:
          translation_key: timer
          options:
            - power_on
            - power_off
    time:
      required: true
      example: "07:30"
      selector:
        time:
    enabled:
      default: true
      selector:
        boolean:

get_event_log:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: power_conditioner_sda
