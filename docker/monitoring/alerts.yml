# Example alert rules for the desk's /metrics. They take its scrape job to be named stadf.
groups:
  - name: stadf
    rules:
      - alert: StadfNightMissed
        expr: stadf_night_trouble == 1
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "The night is not done ({{ $labels.trouble }}), so nobody is watching the market. Run `stadf status`."

      # Without this, a dead desk or database would silence every other rule.
      - alert: StadfNotReporting
        expr: up{job="stadf"} == 0 or absent(up{job="stadf"})
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "The desk gives no metrics. It or its database is down, or the token was revoked."

      - alert: StadfMailUnsent
        expr: stadf_messages_unsent{channel="mail"} > 0
        for: 1h
        labels: {severity: critical}
        annotations:
          summary: "A report has not reached its readers. `stadf status` says why."

      - alert: StadfBookUnreadable
        expr: stadf_book_readable == 0
        labels: {severity: warning}
        annotations:
          summary: "The holdings of {{ $labels.book }} could not be read. Run `stadf holdings`."

      - alert: StadfPricesBehind
        expr: stadf_assets_behind > 0 and stadf_night_ok == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} watched assets lack the last close. `stadf status` names them."
