<?xml version="1.0" encoding="ISO-8859-1"?>
<pnml>
<net id="Net-One" type="P/T net">
<token id="Default" enabled="true" red="0" green="0" blue="0"/>
<token id="Crate" enabled="true" red="200" green="0" blue="0"/>
<labels x="20" y="400" width="200" height="60" border="true"><text>Drawn for the night shift &amp; nobody else
agent filler: "filler idle" filling</text></labels>
<definition defType="real" expression="2.5" id="speed" name="speed" type="text"/>
<place id="filler idle"><graphics><position x="90.0" y="60.0"/></graphics><name><value>filler idle</value><graphics><offset x="-4.0" y="35.0"/></graphics></name><initialMarking><value>Default,0,Crate,1</value></initialMarking><capacity><value>0</value></capacity></place>
<place id="filling"><graphics><position x="90.0" y="240.0"/></graphics><name><value>filling</value></name><initialMarking><value>Crate,0</value></initialMarking><capacity><value>0</value></capacity></place>
<place id="pr&#234;t"><graphics><position x="300.0" y="150.0"/></graphics><name><value>pr&#234;t</value></name><initialMarking><value>Crate,1</value></initialMarking><capacity><value>3</value></capacity></place>
<place id="capper"><graphics><position x="510.0" y="60.0"/></graphics><name><value>capper</value></name><initialMarking><value>Crate,1</value></initialMarking><capacity><value>0</value></capacity></place>
<transition id="start"><graphics><position x="15.0" y="150.0"/></graphics><name><value>start</value></name><orientation><value>90</value></orientation><rate><value>2.5</value></rate><toolspecific tool="PIPE" version="2.5" rateDefinition="speed"/><timed><value>true</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
<transition id="fill"><graphics><position x="180.0" y="150.0"/></graphics><name><value>fill</value></name><orientation><value>0</value></orientation><rate><value>1.0</value></rate><timed><value>false</value></timed><priority><value>1</value></priority></transition>
<transition id="cap"><graphics><position x="420.0" y="150.0"/></graphics><name><value>cap</value></name><rate><value>1.0</value></rate><timed><value>false</value></timed><priority><value>1</value></priority></transition>
<arc id="filler idle to start" source="filler idle" target="start"><graphics/><inscription><value>Crate,1</value></inscription><tagged><value>false</value></tagged><arcpath id="000" x="91" y="80" curvePoint="false"/><arcpath id="001" x="31" y="77" curvePoint="true"/><arcpath id="002" x="27" y="157" curvePoint="false"/><type value="normal"/></arc>
<arc id="start to filling" source="start" target="filling"><inscription><value>Crate,1</value></inscription><type value="normal"/></arc>
<arc id="filling to fill" source="filling" target="fill"><inscription><value>Crate,1</value></inscription><type value="normal"/></arc>
<arc id="fill to filler idle" source="fill" target="filler idle"><inscription><value>Crate,1</value></inscription><type value="normal"/></arc>
<arc id="fill to pr&#234;t" source="fill" target="pr&#234;t"><inscription><value>Default,0,Crate,2</value></inscription><type value="normal"/></arc>
<arc id="pr&#234;t to cap" source="pr&#234;t" target="cap"><inscription><value>Crate,1</value></inscription><type value="normal"/></arc>
<arc id="capper to cap" source="capper" target="cap"><inscription><value>Crate,1</value></inscription><type value="normal"/></arc>
<arc id="cap to capper" source="cap" target="capper"><inscription><value>Crate,1</value></inscription><type value="normal"/></arc>
</net>
</pnml>
