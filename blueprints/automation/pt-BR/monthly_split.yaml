# Made from originals/blueprints/monthly_split.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Ratear a última conta entre os inquilinos
  description: >-
    Uma vez por mês, rateia entre os inquilinos o último ciclo encerrado de um medidor
    geral, com um demonstrativo para cada um. A conta não é fechada.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/monthly_split.yaml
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
    day:
      name: Dia do mês
      description: >-
        Escolha um dia depois da leitura da distribuidora.
      default: 1
      selector:
        number:
          min: 1
          max: 28
          mode: box
    split_actions:
      name: Como enviar
      description: >-
        As ações podem usar `split.total`, `split.url` e `split.path` do CSV, e
        `split.shares`, cada item com `name`, `amount`, `url` e `path`. Os links expiram,
        então copie ou envie o arquivo que quiser guardar.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}: {{ split.currency }} {{ ('%.2f' % split.total) | replace('.', ',') }},
              na conta lida em {{ split.reading.split('-') | reverse | join('/') }}.
              {% for share in split.shares %}{{ '\n' }}- {{ (share.name) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
              <a href="{{ share.url }}" target="_blank">{{ split.currency }} {{ ('%.2f' % share.amount) | replace('.', ',') }}</a>
              {%- if share.notes %} (com observação){% endif %}
              {%- endfor %}
              {%- for note in split.notes %}{{ '\n\n' }}{{ (note) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}{% endfor %}
              {{- '\n\n' }}<a href="{{ split.url }}" target="_blank">Todo o rateio em CSV</a>.
              {%- if not split.frozen %} O rateio é provisório até você fechar a conta, na aba Contas.{% endif %}
      selector:
        action:

variables:
  meter: !input meter
  at: !input at
  day: !input day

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
    {% set due = today_at(at).replace(day=day | int) %}
    {% set last = this.attributes.last_triggered %}
    {% set missed = as_datetime(last) < due if last else now().day - due.day < 7 %}
    {{ now() >= due and (now().day == due.day or missed) if trigger.id == 'start'
       else now().day == due.day }}

actions:
  - variables:
      month: "{{ (now().replace(day=1) - timedelta(days=1)).strftime('%Y-%m') }}"
      end: "{{ now().strftime('%Y-%m') }}-01"
      split: null
  - repeat:
      while: "{{ not split and repeat.index <= 6 }}"
      sequence:
        - delay:
            minutes: "{{ 0 if repeat.first else 10 }}"
        # Without an enabled meter, the action may not even exist.
        - condition: template
          value_template: "{{ device_entities(meter) != [] }}"
        - action: kron_konect.get_bills
          data:
            device_id: !input meter
          response_variable: listed
          continue_on_error: true
        - condition: template
          value_template: "{{ listed is mapping }}"
        - variables:
            cycle: "{{ listed.cycles | rejectattr('running') | first }}"
        - action: kron_konect.split_bill
          data:
            device_id: !input meter
            previous_reading: "{{ cycle.previous_reading }}"
            reading: "{{ cycle.reading }}"
          response_variable: split
          continue_on_error: true
  - if: "{{ not split }}"
    then:
      - action: persistent_notification.create
        data:
          message: >-
            {{ (device_name(meter) or meter) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
            não foi possível ratear a conta. Tente na aba Contas, que mostra o motivo.
            O rastro da automação mostra a causa.
      - stop: Every try failed
        error: true
  - variables:
      handed_over: false
  # An action that no longer exists ends its branch, whatever continue_on_error says.
  - parallel:
      - continue_on_error: true
        sequence:
          - sequence: !input split_actions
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
                {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}: {{ split.currency }} {{ ('%.2f' % split.total) | replace('.', ',') }},
                na conta lida em {{ split.reading.split('-') | reverse | join('/') }}.
                {% for share in split.shares %}{{ '\n' }}- {{ (share.name) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
                <a href="{{ share.url }}" target="_blank">{{ split.currency }} {{ ('%.2f' % share.amount) | replace('.', ',') }}</a>
                {%- if share.notes %} (com observação){% endif %}
                {%- endfor %}
                {%- for note in split.notes %}{{ '\n\n' }}{{ (note) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}{% endfor %}
                {{- '\n\n' }}<a href="{{ split.url }}" target="_blank">Todo o rateio em CSV</a>.
                {%- if not split.frozen %} O rateio é provisório até você fechar a conta, na aba Contas.{% endif %}
