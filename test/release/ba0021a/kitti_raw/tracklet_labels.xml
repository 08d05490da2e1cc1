<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<!DOCTYPE boost_serialization>
<boost_serialization signature="serialization::archive" version="9">
<tracklets class_id="0" tracking_level="0" version="0"><count>1</count><item_version>1</item_version>
<item class_id="1" tracking_level="0" version="1"><objectType>Car</objectType><h>4.3518</h><w>1.8425</w><l>1.0</l><first_frame>2</first_frame>
<poses class_id="2" tracking_level="0" version="0"><count>3</count><item_version>2</item_version>
<item class_id="3" tracking_level="0" version="2"><tx>10.27512</tx><ty>5.01576</ty><tz>0.0</tz><rx>-0.0</rx><ry>0.0</ry><rz>3.13644</rz><state>2</state><occlusion>0</occlusion><occlusion_kf>1</occlusion_kf><truncation>0</truncation><amt_occlusion>-1</amt_occlusion><amt_occlusion_kf>-1</amt_occlusion_kf><amt_border_l>-1</amt_border_l><amt_border_r>-1</amt_border_r><amt_border_kf>-1</amt_border_kf></item>
<item><tx>10.51781</tx><ty>5.00892</ty><tz>0.0</tz><rx>-0.0</rx><ry>0.0</ry><rz>3.1345</rz><state>2</state><occlusion>0</occlusion><occlusion_kf>1</occlusion_kf><truncation>0</truncation><amt_occlusion>-1</amt_occlusion><amt_occlusion_kf>-1</amt_occlusion_kf><amt_border_l>-1</amt_border_l><amt_border_r>-1</amt_border_r><amt_border_kf>-1</amt_border_kf></item>
<item><tx>10.71028</tx><ty>5.00148</ty><tz>0.0</tz><rx>-0.0</rx><ry>0.0</ry><rz>-0.00415</rz><state>2</state><occlusion>0</occlusion><occlusion_kf>1</occlusion_kf><truncation>0</truncation><amt_occlusion>-1</amt_occlusion><amt_occlusion_kf>-1</amt_occlusion_kf><amt_border_l>-1</amt_border_l><amt_border_r>-1</amt_border_r><amt_border_kf>-1</amt_border_kf></item>
</poses><finished>1</finished></item>
</tracklets>
</boost_serialization>
