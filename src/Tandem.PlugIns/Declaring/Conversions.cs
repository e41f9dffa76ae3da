using System.Globalization;
using System.Net;
using System.Reflection;
using Tandem.Script.Operands;
using SocketAddress = Tandem.Proxy.SocketAddress;

namespace Tandem.PlugIns;

/// <summary>An argument as a plug-in takes it.</summary>
internal readonly record struct Boxed(object Value);

internal delegate Parsed<Boxed> Conversion(Text text);

/// <summary>The types that a plug-in's arguments and parameters may have, each made from text.</summary>
internal static class Conversions
{
    private const int SipPort = 5060;

    private static readonly Dictionary<Type, Conversion> Known = new()
    {
        [typeof(string)] = text => new Boxed(text.ToString()),
        [typeof(int)] = ToInt,
        [typeof(long)] = ToLong,
        [typeof(bool)] = ToBool,
        [typeof(IPAddress)] = ToAddress,
        [typeof(IPEndPoint)] = ToEndPoint,
        [typeof(Sdk.Pattern)] = ToPattern,
    };

    /// <exception cref="ConfigException">Nothing converts to the type.</exception>
    public static Conversion To(Type type)
    {
        if (Known.TryGetValue(type, out Conversion? known))
        {
            return known;
        }

        if (type.IsEnum)
        {
            string[] names = Enum.GetNames(type);
            return text => ToMember(type, names, text.Trim().ToString());
        }

        bool ParsesItself(Type contract) => contract.IsGenericType
            && contract.GetGenericTypeDefinition() == typeof(IParsable<>)
            && contract.GenericTypeArguments[0] == type;
        if (!type.GetInterfaces().Any(ParsesItself))
        {
            throw new ConfigException($"an argument cannot be of type {type.Name}");
        }

        MethodInfo parse = typeof(Conversions).GetMethod(nameof(Parse), BindingFlags.NonPublic | BindingFlags.Static)!;
        return parse.MakeGenericMethod(type).CreateDelegate<Conversion>();
    }

    private static Refusal IsNot(string kind, Text text, string? help = null) =>
        new(text.IsEmpty ? $"an empty value is not {kind}" : $"`{text}` is not {kind}", help);

    private static Parsed<Boxed> ToLong(Text text) =>
        Value.TryParseNumber(text.Trim().Span, out long number) ? new Boxed(number) : IsNot("a number", text);

    private static Parsed<Boxed> ToInt(Text text)
    {
        if (!Value.TryParseNumber(text.Trim().Span, out long number))
        {
            return IsNot("a number", text);
        }

        return number == (int)number ? new Boxed((int)number) : new Refusal($"{number} does not fit in 32 bits");
    }

    private static Parsed<Boxed> ToBool(Text text) => text.Trim().ToString().ToLowerInvariant() switch
    {
        "1" or "yes" or "true" or "on" => new Boxed(true),
        "0" or "no" or "false" or "off" => new Boxed(false),
        _ => IsNot("1 or 0", text),
    };

    // The base library would take "10" and "10.1" too.
    private static Parsed<Boxed> ToAddress(Text text) => IpAddress.TryParse(text.Trim().Span, out IpAddress address)
        ? new Boxed(address.ToIPAddress())
        : IsNot("an IP address", text);

    private static Parsed<Boxed> ToEndPoint(Text text) =>
        SocketAddress.TryParse(text, out SocketAddress written)
        && written.Transport == Transport.None
        && IpAddress.TryParse(written.Host.Span, out IpAddress address)
            ? new Boxed(new IPEndPoint(address.ToIPAddress(), written.Port == 0 ? SipPort : written.Port))
            : IsNot("an IP address and port", text, "write it as 192.0.2.1:5060 or [2001:db8::1]:5060");

    private static Parsed<Boxed> ToPattern(Text text) =>
        CaselessPattern.Compile(text).TryGet(out CaselessPattern parsed, out Refusal? refusal)
            ? new Boxed(new PlugInPattern(parsed.Pattern))
            : refusal;

    private static Parsed<Boxed> ToMember(Type type, string[] names, string written)
    {
        string wanted = written.Replace("_", "", StringComparison.Ordinal);
        return names.FirstOrDefault(name => IsNamed(name, wanted)) is { } found
            ? new Boxed(Enum.Parse(type, found))
            : new Refusal($"`{written}` is not one of {string.Join(", ", names.Select(PlugInMethod.Spell))}");
    }

    private static bool IsNamed(string name, string wanted) =>
        name.Replace("_", "", StringComparison.Ordinal).Equals(wanted, StringComparison.OrdinalIgnoreCase);

    private static Parsed<Boxed> Parse<T>(Text text)
        where T : IParsable<T>
    {
        try
        {
            return T.TryParse(text.Trim().ToString(), CultureInfo.InvariantCulture, out T? value)
                ? new Boxed(value)
                : IsNot($"a valid {typeof(T).Name}", text);
        }
        catch (Exception fault)
        {
            return new Refusal(PlugInFault.Describe(fault));
        }
    }
}
