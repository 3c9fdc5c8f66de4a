# Made from originals/blueprints/rack_sequence.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Ligar e desligar um rack em sequência
  description: >-
    Segue um interruptor: liga as tomadas uma a uma e as desliga na ordem inversa.
    Coloque as fontes primeiro e os amplificadores por último. Se uma tomada falhar, a
    sequência para nela, e uma notificação avisa. Uma tomada sempre ligada é pulada.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/rack_sequence.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    control:
      name: Interruptor
      description: Um ajudante de alternância, ou um interruptor ou sensor binário que não seja uma das tomadas.
      selector:
        entity:
          filter:
            domain: [input_boolean, switch, binary_sensor]
    outlets:
      name: Tomadas, na ordem de ligar
      selector:
        entity:
          multiple: true
          reorder: true
          filter:
            - integration: power_conditioner_sda
              domain: switch
              device_class: outlet
            - integration: power_conditioner_acf
              domain: switch
              device_class: outlet
    pause:
      name: Pausa entre as tomadas
      default: 5
      selector:
        number:
          min: 0
          max: 300
          unit_of_measurement: s

mode: restart

# Only a real change counts: a toggle that returns from unavailable moves nothing.
triggers:
  - trigger: state
    entity_id: !input control
    from: "off"
    to: "on"
  - trigger: state
    entity_id: !input control
    from: "on"
    to: "off"
  - trigger: homeassistant
    event: start
    id: start

variables:
  control: !input control
  outlets: !input outlets

actions:
  - if: "{{ trigger.id == 'start' }}"
    then:
      - wait_template: "{{ (outlets + [control]) | reject('has_value') | list == [] }}"
        timeout:
          minutes: 5
        continue_on_timeout: false
  - variables:
      wanted: "{{ states(control) }}"
      kept: "{{ outlets | select('is_state_attr', 'keep_on', true) | list }}"
      order: "{{ outlets if wanted == 'on' else outlets | reject('in', kept) | reverse | list }}"
  # To go on now would move outlets long after anyone asked, so it only tells.
  - if: "{{ trigger.id == 'start' }}"
    then:
      - variables:
          done: "{{ order | select('is_state', wanted) | list }}"
      - if: "{{ done and done != order and done == order[:done | count] }}"
        then:
          - action: persistent_notification.create
            data:
              notification_id: "rack_sequence_{{ control }}"
              message: >-
                O Home Assistant reiniciou, e só uma parte do rack está
                {{ 'ligada' if wanted == 'on' else 'desligada' }}.
                A próxima tomada da sequência é
                {{ (state_attr(order[done | count], 'friendly_name') or order[done | count]) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
      - stop: A restart moves nothing
  - if: "{{ wanted == 'off' and kept != [] }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "rack_sequence_kept_{{ control }}"
          message: >-
            O desligamento do rack pula o que está marcado para ficar sempre ligado:
            {% for outlet in kept %}{{ (state_attr(outlet, 'friendly_name') or outlet) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
            {{- '.' if loop.last else ', ' }}{% endfor %}
  - repeat:
      for_each: "{{ order }}"
      sequence:
        - if: "{{ not repeat.first }}"
          then:
            - delay:
                seconds: !input pause
        - variables:
            switched: false
        - continue_on_error: true
          sequence:
            # An action skips an unavailable entity without an error.
            - condition: template
              value_template: "{{ has_value(repeat.item) }}"
            - action: switch.turn_{{ wanted }}
              target:
                entity_id: "{{ repeat.item }}"
            # A conditioner takes the command even while bad mains keep the outlet off.
            - wait_template: "{{ is_state(repeat.item, wanted) }}"
              timeout: 30
            - variables:
                switched: "{{ wait.completed }}"
        - if: "{{ not switched }}"
          then:
            - action: persistent_notification.create
              data:
                notification_id: "rack_sequence_{{ control }}"
                message: >-
                  A sequência do rack parou: não foi possível
                  {{ 'ligar' if wanted == 'on' else 'desligar' }}
                  {{ (state_attr(repeat.item, 'friendly_name') or repeat.item) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
            - stop: An outlet is unavailable, or did not switch
              error: true
  - action: persistent_notification.dismiss
    data:
      notification_id: "rack_sequence_{{ control }}"
