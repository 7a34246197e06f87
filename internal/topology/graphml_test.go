package topology

import (
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

const (
	keyedGraphML = `<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="cost"><default>4</default></key>
<key id="n" for="node" attr.name="label"/><key id="x" attr.name="Longitude"/><key id="y" attr.name="Latitude"/>
<graph edgedefault="undirected">
<edge source="0" target="1"/>
<node id="0"><data key="n">R&amp;D é</data><data key="x">-3</data><data key="y">40</data></node><node id="1"/><node id="2"/>
<edge source="1" target="2" directed="true"><data key="w"> 2 </data></edge><edge source="2" target="1" directed="true" cost="9"/>
</graph></graphml>`
	drawnGraphML = `<graphml xmlns:y="y"><key id="d6" for="node" yfiles.type="nodegraphics"/><graph>
<node id="g"><data key="d6"><y:NodeLabel>Campus</y:NodeLabel></data><graph>
  <node id="g::a"><data key="d6"><y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>Main
hall<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node></graph></node>
<node id="b"/>
<edge source="g::a" target="b"><data key="d9"><y:PolyLineEdge><y:EdgeLabel>7<y:LabelModel> </y:LabelModel></y:EdgeLabel></y:PolyLineEdge></data></edge>
</graph></graphml>`
)

func TestGraphML(t *testing.T) {
	checkGraphs(t, Options{},
		graphCase{keyedGraphML, "R&D é(1=4) 1(R&D é=4 2=2) 2(1=9)", `read as GraphML: 3 routers and 2 links; weights from the key "cost"`},
		graphCase{drawnGraphML, "Main hall(b=7) b(Main hall=7)", "skipped 1 frame"},
	)
	Equal(t, placesIn(t, keyedGraphML)[0], Place{-3, 40, true})
	Equal(t, placesIn(t, drawnGraphML)[0], Place{1, -2, false})
	checkGraphFaults(t, map[string]string{
		strings.Replace(keyedGraphML, " 2 ", "far", 1):                                           `net:8: the cost "far"`,
		strings.Replace(keyedGraphML, " 2 ", "", 1):                                              `net:8: the cost ""`,
		strings.Replace(keyedGraphML, `target="1"`, `target="7"`, 1):                             `net:6: the target "7"`,
		"<!DOCTYPE g [<!ENTITY e \"A\">]>\n<graphml><graph><node id=\"&e;\"/></graph></graphml>": "net:2: this is not valid XML",
		"<graphml><graph>\n<node id='a'></graph>":                                                `net:2: this closes "graph"`,
		"<graphml>\n<graph><node id='a'/>":                                                       `net:2: the element "graph" is not closed`,
		"<graphml><graph/>\n<graph/></graphml>":                                                  "net:2: this is a second graph",
		"<graphml><graph>\n<hyperedge/></graph></graphml>":                                       "net:2: a hyperedge",
		"<graphml>" + strings.Repeat("<a>", 100):                                                 "nested deeper",
	})
}

func FuzzGraphML(f *testing.F) { fuzzGraphs(f, "graphml", keyedGraphML, drawnGraphML) }
