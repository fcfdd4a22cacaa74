(* 1. Start. After a cold start nobody knows where the parts are, so only the operator starts a run. *)
restart := inputs_valid AND reset AND NOT old_reset;
retried := inputs_valid AND retry AND NOT old_retry;
{%- if recover.is_some() %}
loading := inputs_valid AND recover AND NOT old_recover AND NOT restart;
{%- endif %}
IF inputs_valid THEN old_reset := reset; old_retry := retry;{% if recover.is_some() %} old_recover := recover;{% endif %} END_IF;
{%- if let Some(recover) = recover %}
{% include "st/recover.st" %}
{%- endif %}
wiped := restart OR loading OR (model <> {{ model }});
IF wiped THEN
  foreign := (model <> 0) AND NOT (restart OR loading);
  model := {{ model }};
{%- for line in resets %}
  {{ line }}
{%- endfor %}
  basis := 0;
END_IF;
IF restart THEN basis := 1;{% if recover.is_some() %} refused := 0;{% endif %} END_IF;
{%- if let Some(recover) = recover %}
IF loading THEN
{%- for line in recover.loads %}
  {{ line }}
{%- endfor %}
END_IF;
{%- endif %}
ready := basis <> 0;
running := ready AND inputs_valid;
tick := cycle_ms;
IF tick < 1 THEN tick := 1; END_IF;
{%- for link in links %}

{% include "st/link_receive.st" %}
{%- endfor %}
{%- for step in scan.steps %}{% if let Some(on_done) = step.on_done %}

(* The work of {{ step.name }} gives its tokens when it is done. *)
IF (job_{{ step.name }} > 0) AND inputs_valid THEN
  IF done_{{ step.name }} THEN
{%- for line in on_done %}
    {{ line }}
{%- endfor %}
    job_{{ step.name }} := 0; flaw_{{ step.name }} := 0; spent_{{ step.name }} := 0;
  ELSIF flaw_{{ step.name }} <> 0 THEN
    IF retried AND NOT (busy_{{ step.name }} OR err_{{ step.name }}) THEN flaw_{{ step.name }} := 0; spent_{{ step.name }} := 0; END_IF;
  ELSIF err_{{ step.name }} THEN
    flaw_{{ step.name }} := 1;
  ELSIF tmax_{{ step.name }} > 0 THEN
    IF spent_{{ step.name }} >= tmax_{{ step.name }} - tick THEN flaw_{{ step.name }} := 2; ELSE spent_{{ step.name }} := spent_{{ step.name }} + tick; END_IF;
  END_IF;
END_IF;
{%- endif %}{% endfor %}

{{ scan }}
{%- for step in scan.steps %}{% if step.on_done.is_some() %}
exec_{{ step.name }} := (job_{{ step.name }} > 0) AND (flaw_{{ step.name }} = 0);
bad_{{ step.name }} := flaw_{{ step.name }};
{%- endif %}{% endfor %}
moved := moved OR (pick <> 0);
IF running THEN status := 0;
ELSIF foreign THEN status := 2;
ELSIF NOT ready THEN status := 1;
ELSIF fault THEN status := 3;
ELSIF NOT inputs_valid THEN status := 4;
ELSE status := 5;
END_IF;
{%- for link in links %}

{% include "st/link_send.st" %}
{%- endfor %}
