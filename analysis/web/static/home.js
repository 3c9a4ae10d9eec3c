import { acceptFiles, forgetToken } from "./common.js";
import { watchRuns } from "./runs.js";

forgetToken();
acceptFiles((reply) => `/form/${reply.page}?upload=${reply.upload}`);
watchRuns();
