<controller strategy="{{ controlled.strategies().join(" ") }}" fingerprint="{{ controlled.fingerprint() }}">
        <proof>{{ controlled.proof_sentence() }}</proof>
{%- for (agent, cycle) in cycles %}
        <cycle of="{{ agent }}" name="{{ cycle.name }}" transitions="{{ self.transitions(cycle.transitions) }}" takes="{{ self.bag(cycle.takes) }}" gives="{{ self.bag(cycle.gives) }}"/>
{%- endfor %}
{%- for (name, guard) in self.guards() %}
        <guard for="{{ name }}">{{ guard }}</guard>
{%- endfor %}
{%- for (id, place) in controlled.controller().place_ids() %}
        <controlPlace name="{{ controlled.place_name(id.clone()) }}" of="{{ self.device(place.owner) }}" tokens="{{ place.tokens }}"
{%- if let Purpose::Monitor(monitor) = place.purpose %} rule="{{ controlled.rule(monitor) }}"{% endif %}/>
{%- endfor %}
{%- for (step, name) in self.moves() %}
        <move of="{{ self.device(step.device) }}"{% if let Some(name) = name %} for="{{ name }}"{% endif %} takes="{{ self.bag(step.takes) }}" gives="{{ self.bag(step.gives) }}"
{%- if !step.reads.is_empty() %} reads="{{ self.bag(step.reads) }}"{% endif %}/>
{%- endfor %}
      </controller>
