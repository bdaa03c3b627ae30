new PlanView({{ map_name }}, {{ data | tojson }});
