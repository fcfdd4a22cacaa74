{%- macro common(node) -%}
{% let at = node.position.unwrap_or_default() %}{% let by = node.name_offset.unwrap_or_default() -%}
<graphics><position x="{{ at.x }}" y="{{ at.y }}"/></graphics><name><value>{{ node.name.as_deref().unwrap_or(node.id.as_str()) }}</value><graphics><offset x="{{ by.x }}" y="{{ by.y }}"/></graphics></name>
{%- for xml in self::extras(node.foreign) %}{{ xml|safe }}{% endfor %}
{%- endmacro -%}
<?xml version="1.0" encoding="UTF-8"{% if document.shows_ids %} standalone="yes"{% endif %}?>
<pnml>
  <net id="{{ document.id }}" type="P/T net">
{%- if !declares_colour %}
    <token id="{{ colour }}" enabled="true" red="0" green="0" blue="0"/>
{%- endif %}
{%- for xml in self::extras(document.foreign) %}
    {{ xml|safe }}
{%- endfor %}
{%- for note in document.notes %}{% let at = note.position.unwrap_or_default() %}{% let size = note.size.unwrap_or_default() %}
    <labels x="{{ at.x.round() }}" y="{{ at.y.round() }}" width="{{ size.x.round() }}" height="{{ size.y.round() }}" border="{{ note.border }}"><text>{{ note.text }}</text></labels>
{%- endfor %}
{%- for place in document.places %}
    <place id="{{ place.node.id }}">{% call common(place.node) %}{% endcall -%}
<initialMarking><value>{{ colour }},{{ place.tokens }}</value>{{ self::annotation(place.node.foreign, Site::Number, &None)|safe }}</initialMarking><capacity><value>{{ place.capacity.unwrap_or(0) }}</value></capacity></place>
{%- endfor %}
{%- for transition in document.transitions %}{% let timing = transition.stochastic.as_deref().unwrap_or(untimed) %}
    <transition id="{{ transition.node.id }}">{% call common(transition.node) %}{% endcall -%}
<rate><value>{{ timing.rate }}</value></rate><timed><value>{{ timing.timed }}</value></timed><infiniteServer><value>{{ timing.infinite_server }}</value></infiniteServer><priority><value>{{ timing.priority }}</value></priority></transition>
{%- endfor %}
{%- for arc in document.arcs %}{% let ends = self::end_ids(document, arc) %}
    <arc id="{{ arc.id }}" source="{{ ends[0] }}" target="{{ ends[1] }}"><inscription><value>{{ colour }},{{ arc.weight }}</value>{{ self::weight_annotation(arc)|safe }}</inscription>
{%- if let Some(detail) = arc.detail %}{% for xml in self::extras(detail.foreign) %}{{ xml|safe }}{% endfor %}{% endif %}
{%- for point in self::pipe_path(document, arc) %}<arcpath id="{{ "{:03}"|format(loop.index0) }}" x="{{ point.0.x }}" y="{{ point.0.y }}" curvePoint="{{ point.1 }}"/>{% endfor -%}
<type value="{{ arc.kind.name() }}"/></arc>
{%- endfor %}
{%- if let Some(xml) = document.enrichment %}
    <toolspecific tool="livenet" version="1">
      {{ xml|safe }}
    </toolspecific>
{%- endif %}
  </net>
</pnml>

