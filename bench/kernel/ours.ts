// Times one workload in a process of its own, and prints what buddy.c prints.
import { WORKLOADS } from './workloads';

const [name, size] = process.argv.slice(2);
const start = process.cpuUsage();
const answer = WORKLOADS[name as keyof typeof WORKLOADS](Number(size));
const { user, system } = process.cpuUsage(start);
const kilobytes = process.resourceUsage().maxRSS;
console.log(JSON.stringify({ seconds: (user + system) / 1e6, kilobytes, ...answer() }));
