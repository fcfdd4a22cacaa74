(* 2. Pick one transition{% if has_events %}: a reported event first, else{% else %}:{% endif %} the permitted request served longest ago. *)
pick := 0;
oldest := {{ steps.len() }};
{%- for step in steps %}{% if step.is_event %}
IF evt_{{ step.name }} AND NOT was_{{ step.name }} AND NOT reset THEN
  IF due_{{ step.name }} >= {{ step.backlog }} THEN trouble := 1; ELSE due_{{ step.name }} := due_{{ step.name }} + 1; END_IF;
END_IF;
was_{{ step.name }} := evt_{{ step.name }};
IF (due_{{ step.name }} > 0) AND {{ step.possible }} AND (pick = 0) AND (trouble = 0) THEN pick := {{ step.number }}; END_IF;
{%- endif %}{% endfor %}
{%- if has_events %}
(* An event has happened, even if news of its tokens is late. {% if has_states %}One from another place{% else %}One that lacks this device's own tokens{% endif %} cannot have. *)
{%- for step in steps %}{% if step.is_event %}
IF (due_{{ step.name }} > 0) AND (pick = 0) THEN trouble := 1; END_IF;
{%- endif %}{% endfor %}
busy := (pick <> 0) OR (trouble <> 0);
{%- endif %}
{%- for step in steps %}{% if !step.is_event %}
IF req_{{ step.name }} AND can_{{ step.name }}{% if has_events %} AND NOT busy{% endif %}
{%- if step.choices > 1 %} AND (rank_{{ step.name }} < oldest) THEN pick := {{ step.number }}; oldest := rank_{{ step.name }};
{%- else %} THEN pick := {{ step.number }};{% endif %} END_IF;
{%- endif %}{% endfor %}
{%- for step in steps %}{% if step.has_rivals() %}
IF {% if has_states %}(here = {{ step.origin() }}) AND {% endif %}(rank_{{ step.name }} > oldest) THEN rank_{{ step.name }} := rank_{{ step.name }} - 1; END_IF;
{%- endif %}{% endfor %}
