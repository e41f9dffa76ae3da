using Tandem.Data.Import;
using Tandem.Data.Schema;

namespace Tandem.Cli.Db;

/// <summary><c>tandem db import</c>.</summary>
internal sealed class ImportCommand(Terminal terminal, Messages messages, string path)
{
    public const int MaxFileBytes = 1024 * 1024 * 1024;

    private string Name => path is "-" ? "<stdin>" : path;

    public int Run(Catalog catalog, string table, bool replaces)
    {
        var import = new TableImport(catalog, table);
        try
        {
            Sheet sheet = import.Read(ReadFile());
            if (sheet.IsWindows1252)
            {
                messages.Warning($"{Name} is not UTF-8, and is read as Windows-1252");
            }

            bool isDone = ProgressBar.Show(terminal, import.Table, report => import.Run(sheet, replaces, report));
            return isDone ? ReportRows(import, replaces) : ReportFaults(import);
        }
        catch (InvalidDataException error)
        {
            throw new CommandException($"{Name}: {error.Message}");
        }
    }

    private static string Count(long number, string noun) => $"{number} {noun}{(number == 1 ? "" : "s")}";

    private byte[] ReadFile()
    {
        if (path is not "-" && !File.Exists(path))
        {
            throw new CommandException($"there is no file {path}");
        }

        // A pipe has no length, so the limit is kept while reading.
        using FileStream? file = path is "-" ? null : File.OpenRead(path);
        using var content = new MemoryStream();
        byte[] block = new byte[64 * 1024];
        while ((file ?? terminal.Input).Read(block) is > 0 and var count)
        {
            content.Write(block, 0, count);
            if (content.Length > MaxFileBytes)
            {
                throw new CommandException($"{Name} has over {MaxFileBytes} bytes", "import it in parts");
            }
        }

        return content.ToArray();
    }

    private int ReportRows(TableImport import, bool replaces)
    {
        foreach (Finding warning in import.Findings.Warnings)
        {
            messages.Warning(Describe(warning));
        }

        string removed = replaces ? $", in place of {import.Removed}" : "";
        messages.Say($"{import.Table}: {Count(import.Added, "row")} imported{removed}");
        return 0;
    }

    private int ReportFaults(TableImport import)
    {
        foreach (Finding fault in import.Findings.Faults)
        {
            messages.Error(Describe(fault));
        }

        string faults = Count(import.Findings.Faults.Count(), "error");
        messages.Help($"{(import.Findings.IsFull ? "stopped after " : "")}{faults}; {import.Table} is unchanged");
        return DbCommand.Failure;
    }

    private string Describe(Finding finding) =>
        $"{Name}, line {finding.Line}{(finding.Column is null ? "" : $", column {finding.Column}")}: {finding.Cause}";
}
