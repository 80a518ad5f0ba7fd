<networks xmlns="urn:ietf:params:xml:ns:yang:ietf-network"><network><network-id>n</network-id>
<node><node-id>a</node-id></node><node><node-id>b</node-id></node>
<link><link-id>ab</link-id><source><source-node>a</source-node></source><destination><dest-node>b</dest-node></destination>
<te><te-link-attributes><te-srlgs><value>7</value></te-srlgs>
<max-link-bandwidth><te-bandwidth><generic>125000000</generic></te-bandwidth></max-link-bandwidth>
</te-link-attributes></te></link></network></networks>
