"""The pager service: takes alerts from Alertmanager and pages people, once for each alarm."""
