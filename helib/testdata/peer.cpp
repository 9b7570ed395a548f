// The other side of TestNativePeer: stock HElib with its own slot tables, and
// nothing of the shim. It answers the commands on its standard input, one a
// line, with a line each. Files are in HElib's native format.

#include <helib/helib.h>

#include <fstream>
#include <iostream>
#include <sstream>

namespace {

template <class T>
void save(const T& value, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  value.writeTo(file);
}

// Go lists slots row after row, and HElib column after column.
long slot(long i, long n) { return i % (n / 2) * 2 + i / (n / 2); }

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const long m = std::stol(argv[1]), n = m / 2;
  const helib::Context context = helib::ContextBuilder<helib::BGV>()
                                     .m(m)
                                     .p(std::stol(argv[2]))
                                     .r(1)
                                     .bits(std::stol(argv[3]))
                                     .c(std::stol(argv[4]))
                                     .gens({3, m - 1})
                                     .ords({m / 4, 2})
                                     .build();
  std::unique_ptr<helib::SecKey> key;
  for (std::string line; std::getline(std::cin, line); std::cout << std::endl) {
    std::istringstream words(line);
    std::string command, path;
    words >> command >> path;
    std::ifstream file(path, std::ios::binary);
    if (command == "context") {
      save(context, path);
    } else if (command == "generate") {  // followed by the rotations
      key = std::make_unique<helib::SecKey>(context);
      key->GenSecKey();
      for (long by; words >> by;) key->GenKeySWmatrix(1, context.getZMStar().genToPow(0, -by));
      key->setKeySwitchMap();
      save<helib::PubKey>(*key, path);
    } else if (command == "adopt") {
      key.reset(new helib::SecKey(helib::SecKey::readFrom(file, context)));
    } else if (command == "encrypt") {  // followed by the slots
      helib::Ptxt<helib::BGV> plain(context);
      for (long i = 0, value; words >> value; i++) plain[slot(i, n)] = value;
      helib::Ctxt ct(*key);
      key->PubKey::Encrypt(ct, plain);
      save(ct, path);
    } else if (command == "square-rotate") {
      helib::Ctxt ct = helib::Ctxt::readFrom(file, *key);
      ct.square();
      context.getEA().rotate1D(ct, 0, -1);
      save(ct, path);
    } else if (command == "decrypt") {
      helib::Ptxt<helib::BGV> plain(context);
      key->Decrypt(plain, helib::Ctxt::readFrom(file, *key));
      for (long i = 0; i < n; i++) std::cout << static_cast<long>(plain[slot(i, n)]) << ' ';
    } else {
      return 2;
    }
  }
}
