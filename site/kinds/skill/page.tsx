import { publisherLabel } from "../../../shared/accounts/publisher-label.ts";
import { skillAddresses } from "../../../shared/kinds/skill/addresses.ts";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import type { ListingPage } from "../../../shared/kinds/skill/reply-schemas.ts";
import { mount, query } from "../../browser/document.ts";
import { usePages } from "../../browser/use-pages.ts";
import { Field } from "../../components/forms.tsx";
import { More, Pending, Section } from "../../components/layout.tsx";

mount(<Skills words={query.get("q") ?? ""} />);

function Skills({ words }: { words: string }) {
  const { pages, error, more } = usePages<ListingPage>(`${CERTIFICATES_PATH}?q=${encodeURIComponent(words)}`);
  const skills = pages.flatMap(({ certificates }) => certificates);
  return (
    <>
      <div class="intro">
        <h1>Certified skills</h1>
        <p class="lead">
          Each certificate is for one exact folder, or one SKILL.md. Anyone can pick a name, so look at the publisher’s
          account id.
        </p>
        <search>
          <form class="form inline">
            <Field label="Name or description" name="q" defaultValue={words} />
            <button type="submit" class="primary">
              Search
            </button>
          </form>
        </search>
      </div>
      <Section title={words ? "Matches" : "Newest"}>
        {skills.map(({ id, skillName, skillVersion, publisher, securityLevel, description }) => (
          <article key={id} class="card">
            <h3>
              <a href={skillAddresses.pagePath(id)}>{skillName}</a> {skillVersion}{" "}
              <span class="label neutral">security level {securityLevel.toLowerCase()}</span>
            </h3>
            <p class="muted">By {publisherLabel(publisher)}</p>
            <p>{description.length > 240 ? `${description.slice(0, 240)}…` : description}</p>
          </article>
        ))}
        {(pages.length === 0 || error) && <Pending error={error} what="the skills" />}
        {pages.length > 0 && skills.length === 0 && (
          <p role="status">No certified skill{words && " has those words"}.</p>
        )}
        <More onClick={more} />
      </Section>
    </>
  );
}
