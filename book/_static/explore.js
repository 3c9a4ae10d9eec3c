// Figures with sliders. Python has drawn every frame, in display/explore.py: this picks one.
document.addEventListener("DOMContentLoaded", () => {
  for (const figure of document.querySelectorAll(".explore")) {
    const frames = JSON.parse(figure.querySelector("script").textContent);
    const sliders = [...figure.querySelectorAll("input")];
    const paths = figure.querySelectorAll("path.moves");
    const readings = figure.querySelectorAll("dd");

    const show = () => {
      let place = 0; // the last slider changes fastest
      for (const slider of sliders) {
        const texts = JSON.parse(slider.dataset.texts);
        place = place * texts.length + slider.valueAsNumber;
        slider.setAttribute("aria-valuetext", texts[slider.value]);
        slider.parentNode.querySelector("b").textContent = texts[slider.value];
      }
      const frame = frames[place];
      paths.forEach((path, index) => path.setAttribute("d", frame.paths[index]));
      readings.forEach((reading, index) => (reading.textContent = frame.readings[index]));
      figure.querySelector(".explore-blank").hidden = frame.paths.some(Boolean);
      figure.classList.toggle("moved", sliders.some((each) => each.value !== each.defaultValue));
    };

    figure.addEventListener("input", show);
    figure.querySelector("button").addEventListener("click", () => {
      for (const slider of sliders) slider.value = slider.defaultValue;
      show();
    });
    figure.classList.add("live");
    show();
  }
});
