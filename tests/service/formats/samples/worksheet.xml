<cols><col min="3" max="3" hidden="1"/></cols><sheetData>
<row r="1"><c t="str"><v>From</v></c><c t="str"><v>To</v></c><c t="str"><v>Length</v></c><c t="str"><v>Availability</v></c><c t="str"><v>Built</v></c></row>
<row><c r="A2" t="inlineStr"><is><r><t>Le</t></r><r><t>_x00F3_n</t></r></is></c><c><v>100000</v></c><c s="3"><f>1+1</f><v>17.520</v></c><c s="1"><v>0.9995</v></c><c s="2"><v>45000.5</v></c></row>
<row hidden="1"><c r="B3" t="b"><v>1</v></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>
