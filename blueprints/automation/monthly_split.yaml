# Made from originals/blueprints/monthly_split.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Share the last bill among tenants
  description: >-
    Once a month, shares a main meter's last ended cycle among its tenants, with a
    statement for each. It does not close the bill.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/monthly_split.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    meter:
      name: Meter
      selector:
        device:
          filter:
            integration: kron_konect
    at:
      name: Time of day
      default: "06:00:00"
      selector:
        time:
    day:
      name: Day of the month
      description: >-
        Choose one after the distributor's reading.
      default: 1
      selector:
        number:
          min: 1
          max: 28
          mode: box
    split_actions:
      name: How to send it
      description: >-
        The actions can use `split.total`, the CSV's `split.url` and `split.path`, and
        `split.shares`, each with its `name`, `amount`, `url` and `path`. Links expire,
        so copy or send a file that you want to keep.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}: {{ split.currency }} {{ ('%.2f' % split.total) | replace('.', '.') }},
              in the bill read on {{ split.reading }}.
              {% for share in split.shares %}{{ '\n' }}- {{ (share.name) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
              <a href="{{ share.url }}" target="_blank">{{ split.currency }} {{ ('%.2f' % share.amount) | replace('.', '.') }}</a>
              {%- if share.notes %} (with a note){% endif %}
              {%- endfor %}
              {%- for note in split.notes %}{{ '\n\n' }}{{ (note) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}{% endfor %}
              {{- '\n\n' }}<a href="{{ split.url }}" target="_blank">All shares as CSV</a>.
              {%- if not split.frozen %} They are provisional until you close the bill, in the
              Bills view.{% endif %}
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
            the bill could not be shared. Try it in the Bills view, which says why.
            The automation's trace has the cause.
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
              title: The automation's actions failed, or have not ended
              message: >-
                {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}: {{ split.currency }} {{ ('%.2f' % split.total) | replace('.', '.') }},
                in the bill read on {{ split.reading }}.
                {% for share in split.shares %}{{ '\n' }}- {{ (share.name) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
                <a href="{{ share.url }}" target="_blank">{{ split.currency }} {{ ('%.2f' % share.amount) | replace('.', '.') }}</a>
                {%- if share.notes %} (with a note){% endif %}
                {%- endfor %}
                {%- for note in split.notes %}{{ '\n\n' }}{{ (note) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}{% endfor %}
                {{- '\n\n' }}<a href="{{ split.url }}" target="_blank">All shares as CSV</a>.
                {%- if not split.frozen %} They are provisional until you close the bill, in the
                Bills view.{% endif %}
