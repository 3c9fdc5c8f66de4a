# Made from originals/blueprints/mains_alert.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Avisar de problema na rede ou falta de terra
  description: >-
    Avisa quando um condicionador ou um medidor indica um problema, e quando ele termina.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/mains_alert.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensors:
      name: Sensores de problema
      description: Por exemplo, os de problema na rede, falta de terra e inversão de fase e neutro.
      selector:
        entity:
          multiple: true
          filter:
            - integration: power_conditioner_sda
              domain: binary_sensor
              device_class: problem
            - integration: power_conditioner_acf
              domain: binary_sensor
              device_class: problem
            - integration: kron_konect
              domain: binary_sensor
              device_class: problem
    notify_actions:
      name: Como avisar
      description: >-
        As ações podem usar `message`, e `problem`, que é falso quando o problema termina.
        Ponha vários celulares num bloco "Executar em paralelo", ou um que falhe impede
        os seguintes.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
      selector:
        action:

# A run that waits for its sensor must not hold up the others.
mode: parallel
max: 200

variables:
  sensors: !input sensors
  chosen: "{{ [sensors] if sensors is string else sensors }}"
  occasion: "{{ trigger.id | default('start') }}"
  sensor: "{{ trigger.entity_id | default(none) }}"
  cause_names:
    phase_fault: "Falta ou inversão de fase"
    math_error: "Erro de cálculo"
    over_range: "Tensão ou corrente fora da faixa"
    bad_restart: "Reinício irregular"
    clock_battery: "Bateria do relógio fraca"
    memory_fault: "Falha na memória de massa"
    synchronizing: "Sincronizando"
    frequency_out_of_range: "Frequência fora da faixa"
    firmware_protection: "Proteção de firmware ativa"
    wireless_module: "Falha no módulo sem fio"
    ethernet_module: "Falha no módulo Ethernet"
    access_point_timeout: "O ponto de acesso não respondeu"
    wrong_password: "Senha incorreta"
    access_point_not_found: "Ponto de acesso não encontrado"
    connection_failed: "Falha na conexão"
    broker_refused_login: "O broker recusou o login"
    publishing_failed: "Falha na publicação"
    no_internet: "Sem internet"
    unknown_error: "Erro desconhecido"

triggers:
  - trigger: state
    entity_id: !input sensors
    to: "on"
    id: began
  - trigger: state
    entity_id: !input sensors
    attribute: causes
    id: new_cause
  - trigger: state
    entity_id: !input sensors
    from: "on"
    id: ended
  - trigger: state
    entity_id: !input sensors
    to: unavailable
    for:
      minutes: 5
    id: silent
  - trigger: homeassistant
    event: start
    id: start
  - trigger: event
    event_type: automation_reloaded
    id: start
  - trigger: homeassistant
    event: start
    id: silent_at_start
  - trigger: event
    event_type: automation_reloaded
    id: silent_at_start

conditions:
  # The saving of another automation is no reason to tell again.
  - >-
    {{ trigger.platform != 'event'
       or now() - as_datetime(this.last_changed) < timedelta(seconds=10) }}
  # One cause, such as a low battery, can keep a meter's sensor on for months.
  - >-
    {{ occasion != 'new_cause' or trigger.from_state is not none
       and trigger.from_state.state == 'on' and (state_attr(sensor, 'causes') or [])
       | reject('in', trigger.from_state.attributes.get('causes', [])) | list != [] }}

actions:
  - if: "{{ occasion in ('silent', 'silent_at_start') }}"
    then:
      - variables:
          silent: "{{ [sensor] if sensor else chosen | reject('has_value') | list }}"
      - wait_template: "{{ silent | reject('has_value') | list == [] }}"
        timeout: "{{ 0 if sensor else 300 }}"
      - variables:
          # A device's first sensor speaks for it, unless another still has a value.
          names: >-
            {% set found = namespace(names={}) %}
            {% for item in silent | reject('has_value') %}
            {% set kin = device_entities(device_id(item) or '') | select('match', 'binary_sensor') | list %}
            {% if not kin or kin | select('has_value') | list %}
            {% set found.names = dict(found.names, **{item: state_attr(item, 'friendly_name') or item}) %}
            {% elif item == chosen | select('in', kin) | first %}
            {% set found.names = dict(found.names, **{item: device_name(item)}) %}
            {% endif %}
            {% endfor %}
            {{ found.names }}
          silent: "{{ names | list }}"
      - repeat:
          for_each: "{{ silent }}"
          sequence:
            - action: persistent_notification.create
              data:
                notification_id: "mains_alert_{{ device_id(repeat.item) or repeat.item }}"
                message: >-
                  {{ (names[repeat.item]) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
                  {% if sensor %}parou de responder às
                  {{ as_local(trigger.to_state.last_changed).strftime('%H:%M') }}.
                  {%- else %}não responde.{% endif %}
                  Até que volte, não é possível ver os problemas dele.
      - repeat:
          while: "{{ silent != [] }}"
          sequence:
            - wait_template: "{{ silent | select('has_value') | list != [] }}"
            - repeat:
                for_each: "{{ silent | select('has_value') | list }}"
                sequence:
                  - variables:
                      silent: "{{ silent | reject('eq', repeat.item) | list }}"
                  - action: persistent_notification.create
                    data:
                      notification_id: "mains_alert_{{ device_id(repeat.item) or repeat.item }}"
                      message: >-
                        {{ (names[repeat.item]) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
                        voltou a responder.
      - stop: Nothing is known of a problem
  # A problem that pauses, or is out of sight for a while, is still the same one. Runs
  # share no variable, so an event stops the run that would tell of it again.
  - if: "{{ occasion == 'ended' }}"
    then:
      - repeat:
          sequence:
            - wait_template: >-
                {{ is_state(sensor, 'off') or is_state(sensor, 'on') }}
            - wait_template: "{{ not is_state(sensor, 'off') }}"
              timeout: 30
          until: >-
            {{ not wait.completed or is_state(sensor, 'on') }}
      - if: "{{ wait.completed }}"
        then:
          - variables:
              goes_on: "{{ this.entity_id }} {{ sensor }} {{ states[sensor].context.id }}"
          - if: >-
              {{ (state_attr(sensor, 'causes') or [])
                 | reject('in', trigger.from_state.attributes.get('causes', [])) | list == [] }}
            then:
              - delay: 1
              - event: mains_alert_goes_on
                event_data:
                  problem: "{{ goes_on }}"
          - stop: The problem goes on
  - variables:
      problem: "{{ occasion != 'ended' }}"
      subjects: "{{ [sensor] if sensor else chosen | select('is_state', 'on') | list }}"
  # The rest of the same poll follows in a moment.
  - delay: 0.1
  - variables:
      mains: >-
        {{ device_entities(device_id(sensor or '') or '') | select('match', 'sensor')
           | select('is_state', ['overvoltage', 'undervoltage']) | list | map('states') | list }}
      message: >-
        {% for item in subjects %}
        {%- set causes = state_attr(item, 'causes') or [] %}
        {%- set mains = device_entities(device_id(item) or '') | select('match', 'sensor')
            | select('is_state', ['overvoltage', 'undervoltage']) | list %}
        {{- '\n' if not loop.first }}{{ states[item].name }}: {{ state_translated(item) }}
        {%- for cause in causes %}. {{ cause_names.get(cause, cause) }}{% endfor %}
        {%- if problem and mains %}. Rede: {{ state_translated(mains[0]) }}{% endif %}
        {%- endfor %}
  - if: "{{ occasion == 'began' }}"
    then:
      - wait_for_trigger:
          - trigger: event
            event_type: mains_alert_goes_on
            event_data:
              problem: "{{ this.entity_id }} {{ sensor }} {{ trigger.to_state.context.id }}"
        timeout: 2
      - if: "{{ wait.completed }}"
        then:
          - stop: It has been told
  - repeat:
      while: "{{ subjects != [] }}"
      sequence:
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
        - if: "{{ not (problem and mains) }}"
          then:
            - stop: It has been told
        # The sensor stays on while the mains swing from over to under.
        - repeat:
            sequence:
              - wait_template: >-
                  {{ is_state(sensor, 'off') or device_entities(device_id(sensor) or '') | select('match', 'sensor')
                     | select('is_state', ['overvoltage', 'undervoltage']) | list | reject('is_state', mains) | list != [] }}
              - wait_template: "{{ not is_state(sensor, 'off') }}"
                timeout: 30
            until: >-
              {{ not wait.completed or device_entities(device_id(sensor) or '') | select('match', 'sensor')
                 | select('is_state', ['overvoltage', 'undervoltage']) | list | reject('is_state', mains) | list != [] }}
        - variables:
            subjects: "{{ subjects if wait.completed else [] }}"
        - variables:
            mains: >-
              {{ device_entities(device_id(sensor or '') or '') | select('match', 'sensor')
                 | select('is_state', ['overvoltage', 'undervoltage']) | list | map('states') | list }}
            message: >-
              {% for item in subjects %}
              {%- set causes = state_attr(item, 'causes') or [] %}
              {%- set mains = device_entities(device_id(item) or '') | select('match', 'sensor')
                  | select('is_state', ['overvoltage', 'undervoltage']) | list %}
              {{- '\n' if not loop.first }}{{ states[item].name }}: {{ state_translated(item) }}
              {%- for cause in causes %}. {{ cause_names.get(cause, cause) }}{% endfor %}
              {%- if problem and mains %}. Rede: {{ state_translated(mains[0]) }}{% endif %}
              {%- endfor %}
