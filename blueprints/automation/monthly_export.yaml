# Made from originals/blueprints/monthly_export.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Export last month's records
  description: >-
    On the first of each month, exports the month before from a Konect's mass memory.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/monthly_export.yaml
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
    format:
      name: Format
      default: csv
      selector:
        select:
          options:
            - value: csv
              label: CSV
            - value: csv_semicolon
              label: CSV with semicolons, for a spreadsheet set to Portuguese
    export_actions:
      name: What to do with the file
      description: >-
        The actions can use `month` (such as 2026-11), `export.path`, `export.url`,
        `export.records` and `export.bad_checksums`. The link expires and old exports
        are deleted, so copy or send a file that you want to keep.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
              {% if not export.records %}there is no record of {{ month }}.{% else -%}
              <a href="{{ export.url }}" target="_blank">Download the
              {{ export.records }} records of {{ month }}</a>.{% endif %}
              {%- if export.bad_checksums %} With a wrong checksum: {{ export.bad_checksums }}.{% endif %}
              {%- if 'stopped_at' in export %} Records may be missing: a fault in the
              meter's memory ended the read.{% endif %}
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
            the records of {{ month }} could not be exported.
            The automation's trace has the cause.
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
              title: The automation's actions failed, or have not ended
              message: >-
                {{ (device_name(meter)) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}:
                {% if not export.records %}there is no record of {{ month }}.{% else -%}
                <a href="{{ export.url }}" target="_blank">Download the
                {{ export.records }} records of {{ month }}</a>.{% endif %}
                {%- if export.bad_checksums %} With a wrong checksum: {{ export.bad_checksums }}.{% endif %}
                {%- if 'stopped_at' in export %} Records may be missing: a fault in the
                meter's memory ended the read.{% endif %}
