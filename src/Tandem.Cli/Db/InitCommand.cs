using Tandem.Data.Schema;

namespace Tandem.Cli.Db;

/// <summary><c>tandem db init</c>.</summary>
internal static class InitCommand
{
    public static void Run(Catalog catalog, Messages messages)
    {
        List<TableReport> reports = Initializer.Run(catalog);
        int width = reports.Max(report => report.Table.Length);
        foreach (TableReport report in reports)
        {
            messages.Say($"{report.Table.PadRight(width)}  {report.Outcome}");
        }

        foreach (TableReport report in reports.Where(report => report.Warning is not null))
        {
            messages.Warning($"{report.Table} is not as a module may expect it: {report.Warning}");
        }
    }
}
