<table name="S"><table-column number-columns-repeated="4"/>
<table-row><table-cell><p>From</p></table-cell><table-cell><p>To</p></table-cell><table-cell><p>MTTR</p></table-cell><table-cell><p>Availability</p></table-cell></table-row>
<table-row-group><table-row number-rows-repeated="2"><table-cell><p>a<s c="2"/><span>b</span></p></table-cell>
<table-cell value-type="float" value="7"><p>007</p></table-cell><table-cell value-type="time" time-value="PT04H30M00S"/>
<table-cell value-type="percentage" value="0.9995" number-columns-spanned="2"/><covered-table-cell/></table-row></table-row-group>
<table-row number-rows-repeated="1048570"><table-cell number-columns-repeated="16384"/></table-row></table>
