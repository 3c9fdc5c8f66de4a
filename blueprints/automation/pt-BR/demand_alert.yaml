# Made from originals/blueprints/demand_alert.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Avisar antes de ultrapassar a demanda contratada
  description: >-
    Avisa quando estes 15 minutos caminham para passar da demanda contratada, enquanto
    ainda dá tempo de desligar algo. O medidor precisa de uma tarifa do Grupo A.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/demand_alert.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor de previsão de demanda
      selector:
        entity:
          filter:
            integration: kron_konect
            domain: sensor
            device_class: power
    share:
      name: Avisar acima de
      description: Uma parcela do contrato. A ultrapassagem é cobrada acima de 105%.
      default: 100
      selector:
        number:
          min: 50
          max: 105
          unit_of_measurement: "%"
    high_for:
      name: Alta por
      description: Evita que a partida de um motor gere um aviso.
      default:
        seconds: 30
      selector:
        duration:
    remind_after:
      name: Tempo mínimo entre avisos
      default:
        minutes: 15
      selector:
        duration:
    notify_actions:
      name: Como avisar
      description: >-
        As ações podem usar `message`, e `forecast` e `contract` em kW.
      default:
        - action: persistent_notification.create
          data:
            notification_id: "demand_alert_{{ sensor }}"
            message: >-
              {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
      selector:
        action:

mode: single
max_exceeded: silent

trigger_variables:
  sensor: !input sensor
  share: !input share
  # The owner can change the sensor's unit. The contract stays in kW.
  in_kilowatts: {mW: 0.000001, W: 0.001, kW: 1, MW: 1000, GW: 1000000}

triggers:
  - trigger: template
    value_template: "{{ state_attr(sensor, 'contracted_demand') is number and states(sensor) | float(0) * in_kilowatts.get(state_attr(sensor, 'unit_of_measurement'), 1) > state_attr(sensor, 'contracted_demand') * share / 100 }}"
    for: !input high_for
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
    id: armed
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
    id: armed

actions:
  - if: "{{ has_value(sensor) and 'contracted_demand' not in states[sensor].attributes }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "demand_alert_{{ this.entity_id }}"
          message: >-
            Nenhum aviso será dado, pois este sensor não conhece a demanda contratada:
            {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
            Escolha a previsão de demanda de um medidor com tarifa do Grupo A.
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "demand_alert_{{ this.entity_id }}"
  - repeat:
      while: "{{ state_attr(sensor, 'contracted_demand') is number and states(sensor) | float(0) * in_kilowatts.get(state_attr(sensor, 'unit_of_measurement'), 1) > state_attr(sensor, 'contracted_demand') * share / 100 }}"
      sequence:
        - variables:
            forecast: "{{ (states(sensor) | float(0) * in_kilowatts.get(state_attr(sensor, 'unit_of_measurement'), 1)) | round(1) }}"
            contract: "{{ state_attr(sensor, 'contracted_demand') }}"
            message: >-
              {{ device_name(sensor) or sensor }}:
              estes 15 minutos caminham para
              {{ ('%.1f' % forecast).removesuffix('.0').replace('.', ',') }} kW.
              A demanda contratada é de
              {{ ('%.1f' % contract).removesuffix('.0').replace('.', ',') }} kW.
        - variables:
            handed_over: false
        # An action that no longer exists ends its branch, whatever continue_on_error says.
        - parallel:
            - continue_on_error: true
              sequence:
                - sequence: !input notify_actions
                - variables:
                    handed_over: true
                - action: persistent_notification.dismiss
                  data:
                    notification_id: "{{ context.id }}"
            - sequence:
                - repeat:
                    while: "{{ not handed_over and repeat.index <= 15 }}"
                    sequence:
                      - delay: 1
                - condition: template
                  value_template: "{{ not handed_over }}"
                - action: persistent_notification.create
                  data:
                    notification_id: "{{ context.id }}"
                    title: As ações da automação falharam, ou não terminaram
                    message: >-
                      {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
        - delay: !input remind_after
