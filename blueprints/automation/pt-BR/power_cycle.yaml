# Made from originals/blueprints/power_cycle.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Religar um aparelho travado
  description: >-
    Faz o reset de uma tomada quando um ping ou outro sensor indica que o aparelho nela
    travou. O próprio condicionador religa a tomada, então serve também para o roteador.
    Uma tomada desligada continua desligada.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/power_cycle.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor
      description: Indica se o aparelho responde.
      selector:
        entity:
          filter:
            domain: binary_sensor
    hung_state:
      name: Estado que indica o travamento
      default: "off"
      selector:
        select:
          options:
            - value: "off"
              label: Desligado ou desconectado, como num ping
            - value: off_or_unavailable
              label: Desligado ou indisponível, como num sensor da integração do próprio aparelho
            - value: "on"
              label: Ligado ou problema
    outlet:
      name: Tomada
      description: Um bloco do SDA ou um banco do ACF.
      selector:
        entity:
          filter:
            - integration: power_conditioner_sda
              domain: switch
              device_class: outlet
            - integration: power_conditioner_acf
              domain: switch
              device_class: outlet
    hung_for:
      name: Travado por
      description: Por quanto tempo o sensor deve indicar isso antes da primeira tentativa.
      default:
        minutes: 3
      selector:
        duration:
    off_seconds:
      name: Tempo desligado
      default: 10
      selector:
        number:
          min: 1
          max: 180
          unit_of_measurement: s
    cool_down:
      name: Intervalo entre tentativas
      description: O tempo mínimo entre duas tentativas. Use mais do que o aparelho leva para iniciar.
      default:
        minutes: 10
      selector:
        duration:
    tries:
      name: Tentativas
      description: Depois de tantas seguidas, desiste até que o aparelho volte a responder.
      default: 3
      selector:
        number:
          min: 1
          max: 10
    give_up_actions:
      name: Ao desistir
      description: As ações podem usar `cycles`, o número de resets que o condicionador confirmou.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
              não voltou depois de {{ cycles }} reset{{ 's' if cycles != 1 }}.
              {% if cycles < tries %}Tentativas que falharam: {{ tries | int - cycles }} de {{ tries | int }}.
              O condicionador não confirmou, ou o sensor estava indisponível.{% endif %}
      selector:
        action:

# A run follows a hang to its end. The next one only looks whether there is another.
mode: queued
max: 2
max_exceeded: silent

variables:
  sensor: !input sensor
  hung_state: !input hung_state
  hung_states: "{{ hung_state.split('_or_') }}"
  well_state: "{{ 'off' if hung_state == 'on' else 'on' }}"
  outlet: !input outlet
  tries: !input tries
  # The seconds that are left of the cool-down.
  rest: 0

triggers:
  - trigger: state
    entity_id: !input sensor
    to: ["on", "off", unavailable]
  - trigger: state
    entity_id: !input outlet
    to: "on"
  # A hang that is there already changes no state.
  - trigger: homeassistant
    event: start
    id: start
  - trigger: event
    event_type: automation_reloaded
    id: start
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
    id: start

conditions:
  - "{{ is_state(sensor, hung_states) }}"

actions:
  # Gives the duration in seconds, however it was written.
  - wait_template: "{{ true }}"
    timeout: !input hung_for
  - variables:
      hung_for: "{{ wait.remaining }}"
  - repeat:
      until: "{{ not is_over }}"
      sequence:
        - variables:
            left: "{{ hung_for }}"
            cycles: 0
            is_over: false
        # Waits out the hang and the cool-down together. An unavailable sensor only
        # pauses the count of the hang.
        - repeat:
            until: "{{ found == 'hung' and not wait.completed }}"
            sequence:
              - variables:
                  found: >-
                    {{ 'well' if is_state(sensor, well_state) or is_state(outlet, 'off')
                       else 'hung' if is_state(sensor, hung_states) else 'unknown' }}
                  span: "{{ {'well': rest, 'hung': [left, rest] | max, 'unknown': 3600}[found] }}"
              - if: "{{ found == 'well' and not rest }}"
                then:
                  - stop: The device responds, or its outlet is switched off
              - wait_template: >-
                  {{ found != ('well' if is_state(sensor, well_state) or is_state(outlet, 'off')
                     else 'hung' if is_state(sensor, hung_states) else 'unknown') }}
                timeout: "{{ span | round(3) }}"
              - variables:
                  spent: "{{ (span - wait.remaining) | round(3) }}"
                  rest: "{{ [rest - spent, 0] | max | round(3) }}"
                  left: >-
                    {{ {'well': hung_for, 'hung': [left - spent, 0] | max, 'unknown': left}[found]
                       | round(3) }}
        - repeat:
            while: "{{ not is_over and repeat.index <= tries }}"
            sequence:
              # The conditioner may be behind the very router that is starting again.
              - wait_template: >-
                  {{ is_state(sensor, well_state)
                     or is_state(sensor, hung_states) and has_value(outlet) }}
                timeout: !input cool_down
              - variables:
                  is_over: "{{ is_state(sensor, well_state) or is_state(outlet, 'off') }}"
              - condition: template
                value_template: "{{ wait.completed and not is_over }}"
              - continue_on_error: true
                sequence:
                  - action: >-
                      {{ 'power_conditioner_sda.reset_block'
                         if outlet in integration_entities('power_conditioner_sda')
                         else 'power_conditioner_acf.reset_bank' }}
                    target:
                      entity_id: !input outlet
                    data:
                      seconds: !input off_seconds
                  - variables:
                      cycles: "{{ cycles + 1 }}"
              # Also after a failure: the reset may have begun, and cut off its own reply.
              - delay:
                  seconds: !input off_seconds
              # Or the next try could take the reset for someone's switching off.
              - wait_template: "{{ not is_state(outlet, 'off') }}"
                timeout:
                  minutes: 1
              - wait_template: "{{ is_state(sensor, well_state) }}"
                timeout: !input cool_down
              - variables:
                  is_over: "{{ wait.completed }}"
                  rest: "{{ wait.remaining | round(3) }}"
  - parallel:
      # Holds back the next run, which would begin the tries again.
      - wait_template: "{{ is_state(sensor, well_state) }}"
      - sequence:
          - variables:
              handed_over: false
          # An action that no longer exists ends its branch, whatever continue_on_error says.
          - parallel:
              - continue_on_error: true
                sequence:
                  - sequence: !input give_up_actions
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
                        {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
                        não voltou depois de {{ cycles }} reset{{ 's' if cycles != 1 }}.
                        {% if cycles < tries %}Tentativas que falharam: {{ tries | int - cycles }} de {{ tries | int }}.
                        O condicionador não confirmou, ou o sensor estava indisponível.{% endif %}
