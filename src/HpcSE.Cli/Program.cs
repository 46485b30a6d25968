using System.Runtime.CompilerServices;
using HpcSE.Cli;
using HpcSE.Numerics;

// Under the JIT, compiling takes far longer than the page faults do.
if (!RuntimeFeature.IsDynamicCodeCompiled)
    HugePages.RequestForHeap();

// Console.Out makes a system call for every 256 characters, which shows in the JSON of a large grid.
var output = new StreamWriter(Console.OpenStandardOutput(), Console.OutputEncoding, 1 << 16) { AutoFlush = true };
return (int)Tool.Run(args, new Terminal(output, Console.Error, interactive: !Console.IsErrorRedirected));
