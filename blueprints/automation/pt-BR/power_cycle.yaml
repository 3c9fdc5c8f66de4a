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

# A hang that starts during a cool-down waits its turn.
mode: queued
max: 2
max_exceeded: silent

variables:
  sensor: !input sensor
  hung_state: !input hung_state
  well_state: "{{ 'on' if hung_state == 'off' else 'off' }}"
  outlet: !input outlet
  tries: !input tries
  cycles: 0

triggers:
  - trigger: state
    entity_id: !input sensor
    to: !input hung_state
    for: !input hung_for
  # A hang that outlasts a restart changes no state.
  - trigger: homeassistant
    event: start
    id: start

conditions:
  - "{{ is_state(sensor, hung_state) }}"
  # A sensor that was only unavailable during the tries reports the same hang.
  - >-
    {{ not this.attributes.current
       or (trigger.from_state is defined and trigger.from_state
           and trigger.from_state.state == well_state) }}

actions:
  - if: "{{ trigger.id is defined and trigger.id == 'start' }}"
    then:
      - wait_template: "{{ is_state(sensor, well_state) }}"
        timeout: !input hung_for
      - if: "{{ wait.completed }}"
        then:
          - stop: The device responds
  - repeat:
      count: !input tries
      sequence:
        # The conditioner may be behind the very router that is starting again.
        - wait_template: >-
            {{ is_state(sensor, well_state) or (has_value(sensor) and has_value(outlet)) }}
          timeout: !input cool_down
        - if: "{{ is_state(sensor, well_state) or is_state(outlet, 'off') }}"
          then:
            - stop: The device responds, or its outlet is switched off
        - condition: template
          value_template: "{{ wait.completed }}"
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
        - if: "{{ wait.completed }}"
          then:
            - delay: "{{ wait.remaining }}"
            - stop: The device responds again
  - variables:
      handed_over: false
  - continue_on_error: true
    sequence:
      - sequence: !input give_up_actions
      - variables:
          handed_over: true
  - if: "{{ not handed_over }}"
    then:
      - action: persistent_notification.create
        data:
          message: >-
            {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
            não voltou depois de {{ cycles }} reset{{ 's' if cycles != 1 }}.
            {% if cycles < tries %}Tentativas que falharam: {{ tries | int - cycles }} de {{ tries | int }}.
            O condicionador não confirmou, ou o sensor estava indisponível.{% endif %}
