{%- let has_events = none_due.is_some() -%}
(* 2. Pick one transition{% if has_events %}: a reported event first, else{% else %}:{% endif %} the permitted request served longest ago. *)
pick := 0;
oldest := {{ steps.len() }};
{%- for step in steps %}{% if let Some(source) = step.event %}
IF evt_{{ step.name }} AND NOT was_{{ step.name }} AND {% if is_station %}ready AND inputs_valid{% else %}NOT reset{% endif %} AND (trouble = 0) THEN
  IF due_{{ step.name }} >= {{ step.backlog }} THEN trouble := 1; culprit := {{ source }}; ELSE due_{{ step.name }} := due_{{ step.name }} + 1; END_IF;
END_IF;
{% if is_station %}IF inputs_valid THEN {% endif %}was_{{ step.name }} := evt_{{ step.name }};{% if is_station %} END_IF;{% endif %}
IF (due_{{ step.name }} > 0) AND {{ step.possible }} AND (pick = 0) AND (trouble = 0) THEN pick := {{ step.number }}; END_IF;
{%- endif %}{% endfor %}
{%- if has_events %}
(* An event has happened, even if news of its tokens is late. {% if states.is_empty() %}One that lacks this device's own tokens{% else %}One from another place{% endif %} cannot have. *)
{%- for step in steps %}{% if let Some(source) = step.event %}
IF (due_{{ step.name }} > 0) AND (pick = 0) AND (trouble = 0) THEN trouble := 1; culprit := {{ source }}; END_IF;
{%- endif %}{% endfor %}
busy := (pick <> 0) OR (trouble <> 0);
{%- endif %}
{%- for step in steps %}{% if !step.is_event() %}
IF req_{{ step.name }} AND can_{{ step.name }}{% if is_station %} AND running{% endif %}{% if has_events %} AND NOT busy{% endif %}
{%- if step.choices > 1 %} AND (rank_{{ step.name }} < oldest) THEN pick := {{ step.number }}; oldest := rank_{{ step.name }};
{%- else %} THEN pick := {{ step.number }};{% endif %} END_IF;
{%- endif %}{% endfor %}
{%- for step in steps %}{% if step.has_rivals() %}
IF {% if !states.is_empty() %}(here = {{ step.origin() }}) AND {% endif %}(rank_{{ step.name }} > oldest) THEN rank_{{ step.name }} := rank_{{ step.name }} - 1; END_IF;
{%- endif %}{% endfor %}
