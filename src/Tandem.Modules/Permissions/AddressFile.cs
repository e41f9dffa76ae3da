using System.Globalization;
using System.Text;
using Tandem.Data;

namespace Tandem.Modules.Permissions;

/// <summary>Reads lines of <c>group address [mask [port]] [tag]</c>.</summary>
internal sealed class AddressFile(string path, LoadReport report)
{
    private const string Form = "a line is `group address [mask [port]] [tag]`";

    /// <exception cref="ConfigException">The file cannot be read, or has a bad line.</exception>
    public AddressTableBuilder Read()
    {
        var table = new AddressTableBuilder(report, PlaceOf);
        int number = 0;
        try
        {
            foreach (string line in TableSource.ReadLines(path))
            {
                number++;
                string[] fields = line.Split('#')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
                if (fields is not [])
                {
                    Add(table, number, fields);
                }
            }
        }
        catch (RowException fault)
        {
            throw new ConfigException($"{PlaceOf(number)}: {fault.Message}");
        }
        catch (Exception error) when (TableSource.IsReadError(error))
        {
            throw new ConfigException($"cannot read `{path}`: {error.Message}");
        }

        return table;
    }

    private static bool TryParse(string field, out int number) =>
        int.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out number);

    private string PlaceOf(int number) => $"{path}:{number}";

    private void Add(AddressTableBuilder table, int number, ReadOnlySpan<string> fields)
    {
        if (!TryParse(fields[0], out int group))
        {
            report.Skip($"{PlaceOf(number)}: `{fields[0]}` is not the number of a group; {Form}");
            return;
        }

        if (fields is not [_, var address, .. var rest])
        {
            throw new RowException($"the address is missing; {Form}");
        }

        // A mistyped number is not taken for the tag, since the row would then hold for every port.
        Span<int> maskAndPort = [0, 0];
        for (int i = 0; i < maskAndPort.Length && rest is [[>= '0' and <= '9' or '-' or '/', ..] digits, ..]; i++)
        {
            if (!TryParse(digits, out maskAndPort[i]))
            {
                report.Skip($"{PlaceOf(number)}: `{digits}` is not a {(i == 0 ? "mask" : "port")}; {Form}");
                return;
            }

            rest = rest[1..];
        }

        if (rest.Length > 1)
        {
            report.Warn($"{PlaceOf(number)}: `{rest[0]}` is the tag, and what follows it is passed over; {Form}");
        }

        if (group == 0)
        {
            report.Warn($"{PlaceOf(number)}: groups start at 1, and a function that returns 0 ends the script");
        }

        Extent tag = rest.IsEmpty ? default : table.StoreTag(Encoding.UTF8.GetBytes(rest[0]));
        table.Add(number, group, Encoding.UTF8.GetBytes(address), maskAndPort[0], maskAndPort[1], tag);
    }
}
