from grafana.builder.files import FOLDER, dashboard_files

for name, text in dashboard_files().items():
    (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
    (FOLDER / name).write_text(text, encoding="utf-8")
