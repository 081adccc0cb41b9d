// Imitates the geomap with OpenLayers, on which it is built. There is no base layer.

import { getMinMaxAndDelta } from "@grafana/data";
import { Feature, Map as OpenLayersMap, View } from "ol";
import { Point } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import { fromLonLat } from "ol/proj";
import VectorSource from "ol/source/Vector";
import { Circle, Fill, Style } from "ol/style";
import { useEffect, useRef, useState } from "react";

function markers(frame, { location, config: { style } }) {
  const [lat, lon, colour, size] = [
    location.latitude,
    location.longitude,
    style.color.field,
    style.size.field,
  ].map((name) => frame.fields.find((it) => it.name === name));
  const { min, delta } = getMinMaxAndDelta(size);
  return lat.values.map((_, row) => {
    const share = Math.max(0, (size.values[row] - min) / delta);
    const radius = style.size.min + share * (style.size.max - style.size.min);
    const fill = new Fill({ color: colour.display(colour.values[row]).color });
    const marker = new Feature(new Point(fromLonLat([lon.values[row], lat.values[row]])));
    marker.setStyle(new Style({ image: new Circle({ radius, fill }), zIndex: size.values[row] }));
    return marker;
  });
}

export function MapPanel({ data: { series }, options: { view, layers }, width, height }) {
  const box = useRef();
  const [source] = useState(() => new VectorSource());
  const [map] = useState(
    () =>
      new OpenLayersMap({
        controls: [],
        layers: [new VectorLayer({ source })],
        view: new View({ center: fromLonLat([view.lon, view.lat]), zoom: view.zoom }),
      }),
  );
  useEffect(() => {
    map.setTarget(box.current);
    window.map = map;
  }, [map]);
  useEffect(() => {
    source.clear(true);
    if (!series[0]?.length) return;
    source.addFeatures(markers(series[0], layers[0]));
    if (view.id === "fit") map.getView().fit(source.getExtent());
  }, [series, layers, view, map, source]);
  return <div ref={box} style={{ width, height }} />;
}
