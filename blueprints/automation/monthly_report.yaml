# Made from originals/blueprints/monthly_report.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Send last month's report
  description: >-
    On the first of each month, makes a Konect's report of the month before: energy,
    cost and voltage quality.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/monthly_report.yaml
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
    nominal_voltage:
      name: Nominal voltage
      description: >-
        As on the electricity bill, such as 127 or 220. Left empty, it is the one in
        the meter's options, or else inferred.
      default: ""
      selector:
        text:
    report_actions:
      name: How to send it
      description: >-
        The actions can use `month` (such as 2026-11), `report.path` and `report.url`.
        The link expires and old reports are deleted, so copy or send a file that you
        want to keep.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
              <a href="{{ report.url }}" target="_blank">open the report of {{ month }}</a>.
              {%- if 'may_lack_records' in report %} It may be incomplete: the meter's
              memory could not be read.{% endif %}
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
            the report of {{ month }} could not be made.
            The automation's trace has the cause.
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
              title: The automation's actions failed, or have not ended
              message: >-
                {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
                <a href="{{ report.url }}" target="_blank">open the report of {{ month }}</a>.
                {%- if 'may_lack_records' in report %} It may be incomplete: the meter's
                memory could not be read.{% endif %}
