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
              <a href="{{ export.url }}" target="_blank">Download the
              {{ export.records }} records of {{ month }}</a>
      selector:
        action:

triggers:
  - trigger: time
    at: !input at

conditions:
  - "{{ now().day == 1 }}"

actions:
  - variables:
      month: "{{ (now().replace(day=1) - timedelta(days=1)).strftime('%Y-%m') }}"
  - action: kron_konect.export_mass_memory
    data:
      device_id: !input meter
      start: "{{ month }}-01"
      end: "{{ now().strftime('%Y-%m') }}-01"
      format: !input format
    response_variable: export
  - sequence: !input export_actions
