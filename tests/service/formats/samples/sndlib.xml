<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="a"><coordinates><x>6.5</x><y>50</y></coordinates></node>
   <node id="b"><coordinates><x>7</x><y>51</y></coordinates></node>
  </nodes>
  <links><link id="L"><source>a</source><target>b</target></link></links>
 </networkStructure>
 <demands>
  <demand id="D"><source>b</source><target>a</target><demandValue>4.5</demandValue></demand>
 </demands>
</network>
