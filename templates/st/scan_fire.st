(* 3. Fire it. *)
{%- for step in steps %}
did_{{ step.name }} := pick = {{ step.number }};
{%- endfor %}
{%- if !candidates.is_empty() %}
narrowed := 0;
{%- endif %}
CASE pick OF
{%- for step in steps %}
  {{ step.number }}: (* {{ step.name }} *)
{%- if let Some(states) = step.states %}
    here := {{ states[1] }};
{%- else if step.actions.is_empty() %}{# A branch needs a statement. #}
    pick := {{ step.number }};
{%- endif %}
{%- if step.is_event() %}
    due_{{ step.name }} := due_{{ step.name }} - 1;
{%- else if step.choices > 1 %}
    rank_{{ step.name }} := {{ step.choices - 1 }};
{%- endif %}
{%- if let Some(group) = step.narrows %}
    narrowed := {{ group }};
{%- endif %}
{%- for line in step.actions %}
    {{ line }}
{%- endfor %}
{%- endfor %}
END_CASE;
{%- for group in candidates %}
IF narrowed = {{ loop.index }} THEN
{%- for (name, cause) in group %}
  c_{{ name }} := {{ cause }};
{%- endfor %}
END_IF;
{%- endfor %}
