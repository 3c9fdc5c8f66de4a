# Made from originals/blueprints/shed_load.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Cortar uma carga acima de um limite de demanda
  description: >-
    Desconecta uma carga por uma saída do Konect enquanto a demanda está acima de um
    limite, e a reconecta quando a demanda cai o valor da histerese. A automação comanda
    a saída: desative a automação para acioná-la à mão.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/shed_load.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor de demanda ou de potência
      description: Com uma tarifa do Grupo A, a previsão de demanda age antes de os 15 minutos terminarem.
      selector:
        entity:
          filter:
            integration: kron_konect
            domain: sensor
            device_class: [power, apparent_power]
    limit:
      name: Limite
      description: Na unidade que o sensor mostra.
      selector:
        number:
          min: 0
          step: any
          mode: box
    hysteresis:
      name: Histerese
      description: >-
        Quanto a demanda deve cair abaixo do limite, na mesma unidade. Use um valor maior
        que a carga.
      selector:
        number:
          min: 0
          step: any
          mode: box
    output:
      name: Saída
      selector:
        entity:
          filter:
            integration: kron_konect
            domain: switch
    shed_state:
      name: Estado da saída que desconecta a carga
      default: "off"
      selector:
        select:
          options:
            - value: "off"
              label: "Desligada"
            - value: "on"
              label: "Ligada"
    rest:
      name: Tempo mínimo desconectada
      description: Evita que um motor ou compressor parta de novo logo em seguida.
      default:
        minutes: 5
      selector:
        duration:

# A change during a run waits its turn, and is then judged by the demand at that time.
mode: queued
max: 2
max_exceeded: silent

trigger_variables:
  sensor: !input sensor
  output: !input output
  limit: !input limit
  hysteresis: !input hysteresis
  shed_state: !input shed_state

variables:
  failures: 0

triggers:
  - trigger: template
    value_template: "{{ has_value(sensor) and has_value(output) and states(sensor) | float > limit }}"
  - trigger: template
    value_template: "{{ has_value(sensor) and has_value(output) and states(sensor) | float < limit - hysteresis }}"
  - trigger: homeassistant
    event: start
    id: start
  - trigger: template
    value_template: "{{ not (has_value(sensor) and has_value(output)) }}"
    for:
      minutes: 5
  - trigger: template
    value_template: "{{ has_value(sensor) and has_value(output) }}"
  - trigger: event
    event_type: automation_reloaded
    id: armed
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
    id: armed

# Saving an automation connects no load.
conditions:
  - "{{ trigger.id != 'armed' or (has_value(sensor) and has_value(output) and states(sensor) | float > limit) }}"

actions:
  # Nobody knows for how long the load has rested.
  - if: "{{ trigger.id is defined and trigger.id == 'start' }}"
    then:
      - wait_template: "{{ has_value(output) and not is_state(output, shed_state) }}"
        timeout: !input rest
  - repeat:
      while: >-
        {{ (has_value(sensor) and has_value(output) and states(sensor) | float < limit - hysteresis)
           if is_state(output, shed_state) else
           (has_value(sensor) and has_value(output) and states(sensor) | float > limit) }}
      sequence:
        - variables:
            wanted: "{{ 'off' if is_state(output, 'on') else 'on' }}"
            failures: "{{ failures + 1 }}"
        - continue_on_error: true
          sequence:
            - action: switch.turn_{{ wanted }}
              target:
                entity_id: !input output
            - if: "{{ failures > 3 }}"
              then:
                - action: persistent_notification.dismiss
                  data:
                    notification_id: "shed_load_{{ output }}"
            - variables:
                failures: 0
        - if: "{{ failures == 3 }}"
          then:
            - action: persistent_notification.create
              data:
                notification_id: "shed_load_{{ output }}"
                message: >-
                  O corte de carga continua tentando, mas o medidor não aciona
                  {{ (state_attr(output, 'friendly_name') or output) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
        - delay: "{{ 30 if failures else 1 }}"
        # Also after a failure, unless the load is known to be still connected.
        - if: "{{ wanted == shed_state }}"
          then:
            - wait_template: "{{ has_value(output) and not is_state(output, shed_state) }}"
              timeout: !input rest
  - if: "{{ not (has_value(sensor) and has_value(output)) }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "shed_load_{{ output }}"
          message: >-
            {% if has_value(output) %}O corte de carga está parado até que este sensor tenha um valor:
            {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
            {%- else %}O corte de carga está parado até que o medidor volte a responder:
            {{ (state_attr(output, 'friendly_name') or output) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.{% endif %}
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "shed_load_{{ output }}"
