<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up garden shop: its customers, products and orders. -->
<shop name="Root &amp; Branch" currency="EUR">
  <customers>
    <customer id="c1" since="2021-03-14">
      <name>Harbour Café</name>
      <address><city>Bergen</city><postcode>5003</postcode><country>Norway</country></address>
    </customer>
    <customer id="c2" since="2022-08-02">
      <name>Hillside School</name>
      <address><city>Dresden</city><postcode>01067</postcode><country>Germany</country></address>
    </customer>
    <customer id="c3" since="2024-01-20">
      <name>Rooftop Gardens</name>
      <address><city>Köln</city><postcode>50667</postcode><country>Germany</country></address>
    </customer>
  </customers>
  <products>
    <product sku="P-10" category="tools">
      <name>Hand trowel</name>
      <price>12.50</price>
      <description>Forged steel with an <em>ash</em> handle.</description>
    </product>
    <product sku="P-20" category="tools">
      <name>Watering can</name>
      <price>24.00</price>
      <description>Holds <em>nine</em> litres.</description>
    </product>
    <product sku="P-30" category="seeds">
      <name>Sweet basil</name>
      <price>2.95</price>
    </product>
    <product sku="P-40" category="plants">
      <name>Fig tree</name>
      <price>39.90</price>
      <description>Hardy to -10 °C.</description>
    </product>
  </products>
  <orders>
    <order no="1001" customer="c1" paid="true">
      <placed>2024-03-02</placed>
      <line sku="P-30" quantity="10"/>
      <line sku="P-20" quantity="1"/>
    </order>
    <order no="1002" customer="c2" paid="true">
      <placed>2024-03-18</placed>
      <line sku="P-10" quantity="12"/>
      <line sku="P-30" quantity="20"/>
      <note>Deliver before the holidays.</note>
    </order>
    <order no="1003" customer="c3" paid="false">
      <placed>2024-04-05</placed>
      <line sku="P-40" quantity="4"/>
      <line sku="P-20" quantity="2"/>
    </order>
    <order no="1004" customer="c1" paid="true">
      <placed>2024-04-21</placed>
      <line sku="P-40" quantity="1"/>
    </order>
  </orders>
</shop>
