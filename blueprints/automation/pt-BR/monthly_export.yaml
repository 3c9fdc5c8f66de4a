# Made from originals/blueprints/monthly_export.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Exportar os registros do mês passado
  description: >-
    No dia 1º de cada mês, exporta o mês anterior da memória de massa de um Konect.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/monthly_export.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    meter:
      name: Medidor
      selector:
        device:
          filter:
            integration: kron_konect
    at:
      name: Horário
      default: "06:00:00"
      selector:
        time:
    format:
      name: Formato
      default: csv_semicolon
      selector:
        select:
          options:
            - value: csv
              label: CSV
            - value: csv_semicolon
              label: CSV com ponto e vírgula, para planilhas em português
    export_actions:
      name: O que fazer com o arquivo
      description: >-
        As ações podem usar `month` (como 2026-11), `export.path`, `export.url`,
        `export.records` e `export.bad_checksums`. O link expira e as exportações antigas
        são apagadas, então copie ou envie o arquivo que quiser guardar.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
              {% if not export.records %}não há nenhum registro de {{ month }}.{% else -%}
              <a href="{{ export.url }}" target="_blank">Baixar os
              {{ export.records }} registros de {{ month }}</a>.{% endif %}
              {%- if export.bad_checksums %} Com checksum incorreto: {{ export.bad_checksums }}.{% endif %}
              {%- if 'stopped_at' in export %} Podem faltar registros: uma falha na
              memória do medidor interrompeu a leitura.{% endif %}
      selector:
        action:

variables:
  meter: !input meter
  at: !input at

triggers:
  - trigger: time
    at: !input at
  - trigger: homeassistant
    event: start
    id: start

# A start makes up for a missed run. On the day it always runs: the restart may have
# cut a run short, and it has ended the link's life.
conditions:
  - >-
    {% set due = today_at(at).replace(day=1) %}
    {% set last = this.attributes.last_triggered %}
    {% set missed = as_datetime(last) < due if last else now().day - due.day < 7 %}
    {{ now() >= due and (now().day == due.day or missed) if trigger.id == 'start'
       else now().day == due.day }}

actions:
  - variables:
      month: "{{ (now().replace(day=1) - timedelta(days=1)).strftime('%Y-%m') }}"
      end: "{{ now().strftime('%Y-%m') }}-01"
      export: null
  - repeat:
      while: "{{ not export and repeat.index <= 6 }}"
      sequence:
        - delay:
            minutes: "{{ 0 if repeat.first else 10 }}"
        # Without an enabled meter, the action may not even exist.
        - condition: template
          value_template: "{{ device_entities(meter) != [] }}"
        - action: kron_konect.export_mass_memory
          data:
            device_id: !input meter
            start: "{{ month }}-01"
            end: "{{ end }}"
            format: !input format
          response_variable: export
          continue_on_error: true
  - if: "{{ not export }}"
    then:
      - action: persistent_notification.create
        data:
          message: >-
            {{ (device_name(meter) or meter) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
            não foi possível exportar os registros de {{ month }}.
            O rastro da automação mostra a causa.
      - stop: Every try failed
        error: true
  - variables:
      handed_over: false
  # An action that no longer exists ends its branch, whatever continue_on_error says.
  - parallel:
      - continue_on_error: true
        sequence:
          - sequence: !input export_actions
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
                {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
                {% if not export.records %}não há nenhum registro de {{ month }}.{% else -%}
                <a href="{{ export.url }}" target="_blank">Baixar os
                {{ export.records }} registros de {{ month }}</a>.{% endif %}
                {%- if export.bad_checksums %} Com checksum incorreto: {{ export.bad_checksums }}.{% endif %}
                {%- if 'stopped_at' in export %} Podem faltar registros: uma falha na
                memória do medidor interrompeu a leitura.{% endif %}
