// Grafana publishes the parts of its panels, and not the panels. These put the parts together.

import * as data from "@grafana/data";
import { BigValue, DataLinksContextMenu, TimeSeries, VizRepeater } from "@grafana/ui";
import { TableNG } from "@grafana/ui/unstable";
import { MapPanel } from "./map.jsx";
import { property, theme } from "./services.jsx";

function Stat({ data: { series }, options, fieldConfig, replaceVariables, timeZone, ...size }) {
  const { reduceOptions, wideLayout, orientation, ...look } = options;
  const asked = { data: series, fieldConfig, reduceOptions, replaceVariables, theme, timeZone };
  const tile = ({ value, ...place }) => {
    const draw = (menu) => (
      <BigValue
        {...look}
        {...place}
        value={value.display}
        theme={theme}
        disableWideLayout={!wideLayout}
        onClick={menu.openMenu}
        className={`tile ${menu.targetClassName ?? ""}`}
      />
    );
    if (!value.hasLinks) return draw({});
    return <DataLinksContextMenu links={value.getLinks}>{draw}</DataLinksContextMenu>;
  };
  return (
    <VizRepeater
      getValues={() => data.getFieldDisplayValues(asked)}
      getAlignmentFactors={data.getDisplayValueAlignmentFactors}
      renderValue={tile}
      width={size.width}
      height={size.height}
      source={series}
      renderCounter={size.renderCounter}
      itemSpacing={3}
      autoGrid={true}
      orientation={orientation}
    />
  );
}

const Nothing = ({ fieldConfig }) => (
  <p style={{ margin: "auto" }}>{fieldConfig.defaults.noValue ?? "No data"}</p>
);

function Table({ data: { series }, options, width, height, fieldConfig }) {
  if (!series[0]?.fields.length) return <Nothing fieldConfig={fieldConfig} />;
  data.cacheFieldDisplayNames(series);
  return (
    <div style={{ width, height }}>
      <TableNG
        data={series[0]}
        width={width}
        height={height}
        cellHeight={options.cellHeight}
        initialSortBy={options.sortBy}
      />
    </div>
  );
}

function Graph({ data: { series, structureRev }, options, ...rest }) {
  const frames = series.filter((it) => it.length);
  if (!frames.length) return <Nothing {...rest} />;
  const { width, height, timeRange, timeZone } = rest;
  const shown = { width, height, timeRange, timeZone, frames, structureRev };
  return <TimeSeries {...shown} legend={{ calcs: [], ...options.legend }} />;
}

/** No part of the state timeline is published but the texts and colours of its values. */
function Timeline({ data: { series }, height }) {
  const frames = series.filter((it) => it.length);
  return frames.map((frame) => {
    const field = frame.fields[1];
    const name = data.getFieldDisplayName(field, frame, series);
    const steps = frame.fields[0].values.map((time, at) => (
      <div key={time} style={{ flex: 1, background: field.display(field.values[at]).color }} />
    ));
    return (
      <div key={name} style={{ display: "flex", height: height / frames.length - 2, margin: 1 }}>
        <div style={{ width: 160 }}>{name}</div>
        {steps}
      </div>
    );
  });
}

const CUSTOM = {
  table: ["cellOptions", "filterable", "minWidth", "width"],
  timeseries: ["drawStyle", "fillOpacity", "stacking", "lineWidth"],
};
const PANELS = {
  stat: Stat,
  table: Table,
  timeseries: Graph,
  "state-timeline": Timeline,
  geomap: MapPanel,
};

export const plugins = Object.entries(PANELS).map(([id, panel]) => {
  const lines = { color: { defaultValue: { mode: "palette-classic" } } };
  const defaults = { drawStyle: "line", lineWidth: 1 };
  const plugin = new data.PanelPlugin(panel).useFieldConfig({
    standardOptions: id === "timeseries" ? lines : {},
    useCustomConfig: (builder) => {
      for (const path of CUSTOM[id] ?? []) {
        builder.addCustomEditor({ ...property(path), defaultValue: defaults[path] });
      }
    },
  });
  plugin.meta = { id, info: { version: "12.3.3" } };
  return plugin;
});
