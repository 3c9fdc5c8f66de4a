# Made from originals/blueprints/monthly_report.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Enviar o relatório do mês passado
  description: >-
    No dia 1º de cada mês, gera o relatório do mês anterior de um Konect: energia,
    custo e qualidade da tensão.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/monthly_report.yaml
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
    nominal_voltage:
      name: Tensão nominal
      description: >-
        Como na conta de luz, por exemplo 127 ou 220. Em branco, vale a das opções do
        medidor; sem ela, é deduzida.
      default: ""
      selector:
        text:
    report_actions:
      name: Como enviar
      description: >-
        As ações podem usar `month` (como 2026-11), `report.path` e `report.url`.
        O link expira e os relatórios antigos são apagados, então copie ou envie o
        arquivo que quiser guardar.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
              <a href="{{ report.url }}" target="_blank">abrir o relatório de {{ month }}</a>.
              {%- if 'may_lack_records' in report %} Ele pode estar incompleto: não foi possível ler a
              memória do medidor.{% endif %}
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
      report: null
  - repeat:
      while: "{{ (not report or 'may_lack_records' in report) and repeat.index <= 6 }}"
      sequence:
        - delay:
            minutes: "{{ 0 if repeat.first else 10 }}"
        # Without an enabled meter, the action may not even exist.
        - condition: template
          value_template: "{{ device_entities(meter) != [] }}"
        - action: kron_konect.create_report
          data:
            device_id: !input meter
            start: "{{ month }}-01"
            end: "{{ end }}"
            nominal_voltage: !input nominal_voltage
          response_variable: report
          continue_on_error: true
  - if: "{{ not report }}"
    then:
      - action: persistent_notification.create
        data:
          message: >-
            {{ (device_name(meter) or meter) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
            não foi possível gerar o relatório de {{ month }}.
            O rastro da automação mostra a causa.
      - stop: Every try failed
        error: true
  - variables:
      handed_over: false
  # An action that no longer exists ends its branch, whatever continue_on_error says.
  - parallel:
      - continue_on_error: true
        sequence:
          - sequence: !input report_actions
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
                <a href="{{ report.url }}" target="_blank">abrir o relatório de {{ month }}</a>.
                {%- if 'may_lack_records' in report %} Ele pode estar incompleto: não foi possível ler a
                memória do medidor.{% endif %}
