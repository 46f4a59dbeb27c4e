import { LookupForm } from "../components/lookup-form.tsx";
import { mount } from "../page.ts";

mount(<LookupForm />);
